package io.interlock.app.lab;

import io.interlock.app.cli.Output;
import io.interlock.app.cli.TextTable;
import io.interlock.app.run.StopSignal;
import io.interlock.bridge.device.Fleet;
import io.interlock.bridge.device.Loop;
import io.interlock.bridge.device.Outlet;
import io.interlock.bridge.device.Switchboard;
import io.interlock.bridge.device.TableStore;
import io.interlock.bridge.openflow.OpenFlowFleet;
import io.interlock.bridge.openflow.OpenFlowSettings;
import io.interlock.ingest.model.Bundles;
import io.interlock.lab.Lab;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Inventory;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Purpose;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.table.Matches;
import io.interlock.schemas.table.TableLayout;
import java.io.IOException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Times the bridge beside Open vSwitch's own tool, inserting the same entries in one switch. */
@Command(
    name = "openflow",
    description = "Measures acknowledged operations a second, beside ovs-ofctl on the same switch.",
    footer = {"%nExample:", "  interlock bench openflow --operations 20000"})
public final class OpenFlowBench implements Callable<Integer> {
  private static final String ID = "switch";
  private static final String NETWORK = "bench";
  private static final int FIRST_TAG = 16;
  private static final int MAX_OPERATIONS = 100_000;
  private static final int PRIORITY = 100;
  private static final int PORT = 2;
  private static final long PATIENCE_SECONDS = 60;

  @Mixin private Output output;

  @Option(
      names = "--operations",
      paramLabel = "N",
      description = "Inserts a round (default: 20000).")
  private int operations = 20_000;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Rounds of each method, after one to warm up (default: 5).")
  private int rounds = 5;

  private final BlockingQueue<SpecificRecord> replies = new LinkedBlockingQueue<>();
  private long sequence;

  private interface Method {
    void insertAll() throws InterruptedException;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (operations < 1 || operations > MAX_OPERATIONS || rounds < 1) {
      throw new BadInputException(
          "--operations runs from 1 to " + MAX_OPERATIONS + ", and --rounds from 1");
    }
    Switch only = Switch.newBuilder().setId(ID).build();
    Topology topology = Bundles.topologyOf(new Inventory(List.of(only), List.of(), List.of()));
    InetSocketAddress address = Lab.freeAddress();
    Map<String, Double> rates;
    try (StopSignal stop = new StopSignal();
        Lab lab =
            Lab.up(Files.createTempDirectory("interlock-"), NETWORK, topology, address, false);
        TableStore store = TableStore.open(lab.folder().resolve("cache"))) {
      var thread = OpenFlowFleet.newThread();
      try {
        Loop loop = new Loop(thread);
        Outlet outlet =
            (topic, network, record) -> {
              replies.add(record);
              return CompletableFuture.completedFuture(null);
            };
        Switchboard switchboard = new Switchboard(outlet);
        Fleet fleet =
            OpenFlowFleet.maker(OpenFlowSettings.plain(address, NETWORK), thread)
                .make(loop, store, outlet, switchboard);
        loop.execute(() -> fleet.follow(NETWORK, new NetworkView(1L, topology)));
        lab.redial();
        rates =
            compare(
                lab, stop, command -> loop.execute(() -> switchboard.command(NETWORK, command)));
        loop.execute(fleet::close);
      } finally {
        thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
      }
    }
    output.result(
        () -> Map.of("operations", operations, "perSecond", rates), out -> print(rates, out));
    return 0;
  }

  /** The median rate of each method. They take turns, each on an empty table. */
  private Map<String, Double> compare(Lab lab, StopSignal stop, Consumer<SpecificRecord> bridge)
      throws IOException, InterruptedException {
    long session = next(SwitchConnected.class).getSession();
    Path file = lab.folder().resolve("flows.txt");
    String flow = "priority=" + PRIORITY + ",mpls,mpls_label=%s,actions=output:" + PORT;
    Files.write(file, tags().mapToObj(flow::formatted).toList());
    Map<String, Method> methods = new LinkedHashMap<>();
    methods.put("interlock", () -> insertThrough(bridge, session));
    methods.put("ovs-ofctl add-flows", () -> lab.ofctl("add-flows", ID, file.toString()));
    methods.put(
        "ovs-ofctl --bundle add-flows",
        () -> lab.ofctl("add-flows", ID, "--bundle", file.toString()));
    Map<String, List<Double>> samples = new LinkedHashMap<>();
    for (int round = 0; round <= rounds && !stop.isRequested(); round++) {
      for (Map.Entry<String, Method> method : methods.entrySet()) {
        long startNanos = System.nanoTime();
        method.getValue().insertAll();
        double perSecond = operations * 1e9 / (System.nanoTime() - startNanos);
        String ours = "table=0,mpls,out_port=" + PORT;
        if (!lab.ofctl("dump-aggregate", ID, ours).endsWith("flow_count=" + operations)) {
          throw new FailureException(method.getKey() + " did not insert every entry");
        }
        lab.ofctl("del-flows", ID, ours);
        lab.run("ovs-appctl", "revalidator/wait");
        if (round > 0) {
          samples.computeIfAbsent(method.getKey(), unused -> new ArrayList<>()).add(perSecond);
        }
      }
    }
    Map<String, Double> medians = new LinkedHashMap<>();
    samples.forEach(
        (name, all) -> medians.put(name, all.stream().sorted().toList().get(all.size() / 2)));
    return medians;
  }

  private void insertThrough(Consumer<SpecificRecord> bridge, long session)
      throws InterruptedException {
    Purpose purpose =
        Purpose.newBuilder().setOwner(NETWORK).setUpdate(0).setAction("add-tunnel").build();
    List<Action> actions = List.of(new Action(ActionKind.OUTPUT, (long) PORT, null));
    tags()
        .mapToObj(tag -> List.of(Matches.exact(Field.TAG, tag)))
        .map(
            match ->
                List.of(
                    new Write(false, new Rule(TableLayout.TRANSIT, PRIORITY, match, actions, 0))))
        .map(
            writes ->
                new Operation(ID, session, ++sequence, OperationKind.INSERT, writes, 0L, purpose))
        .forEach(bridge);
    for (int acknowledged = 0; acknowledged < operations; acknowledged++) {
      next(Acknowledgement.class);
    }
  }

  private IntStream tags() {
    return IntStream.range(FIRST_TAG, FIRST_TAG + operations);
  }

  private <T> T next(Class<T> type) throws InterruptedException {
    SpecificRecord reply = replies.poll(PATIENCE_SECONDS, TimeUnit.SECONDS);
    if (!type.isInstance(reply)) {
      throw new FailureException(
          "the bridge owed a " + type.getSimpleName() + ", and gave " + reply);
    }
    return type.cast(reply);
  }

  private static void print(Map<String, Double> rates, PrintWriter out) {
    TextTable table = new TextTable("method", "inserts a second");
    rates.forEach((name, rate) -> table.add(name, TextTable.figure(rate, 0)));
    table.print(out);
  }
}
