package io.interlock.bench.openflow;

import static io.interlock.bench.report.ReportNumbers.figure;

import io.interlock.bench.report.BenchmarkReport;
import io.interlock.bench.report.ReportPrinter;
import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.bridge.driver.SwitchTableStore;
import io.interlock.bridge.openflow.OpenFlowDriver;
import io.interlock.bridge.openflow.OpenFlowSettings;
import io.interlock.bridge.session.SessionDispatcher;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Inventory;
import io.interlock.records.Mode;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Purpose;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/** Times the bridge beside Open vSwitch's own tool, inserting the same entries in one switch. */
public final class OpenFlowInsertBenchmark {
  private static final String ID = "switch";
  private static final String NETWORK = "bench";
  private static final int FIRST_TAG = 16;
  private static final int PRIORITY = 100;
  private static final int PORT = 2;
  private static final long PATIENCE_SECONDS = 60;

  private final int operations;
  private final int rounds;
  private final BlockingQueue<SpecificRecord> replies = new LinkedBlockingQueue<>();
  private long sequence;

  private interface InsertMethod {
    void insertAll() throws InterruptedException;
  }

  /** Each method inserts this many entries a round, after one round to warm up. */
  public OpenFlowInsertBenchmark(int operations, int rounds) {
    this.operations = operations;
    this.rounds = rounds;
  }

  /** Starts no further round once it is asked to stop. */
  public BenchmarkReport run(BooleanSupplier stop) throws IOException, InterruptedException {
    Switch only = Switch.newBuilder().setId(ID).build();
    Topology topology = LinkBundles.topologyOf(new Inventory(List.of(only), List.of(), List.of()));
    InetSocketAddress address = OpenVSwitchLab.freeAddress();
    Map<String, Double> rates;
    try (OpenVSwitchLab lab =
            OpenVSwitchLab.up(
                Files.createTempDirectory("interlock-"), NETWORK, topology, address, false);
        SwitchTableStore store = SwitchTableStore.open(lab.folder().resolve("cache"))) {
      var driver = new OpenFlowDriver(OpenFlowSettings.plain(address, NETWORK));
      var thread = driver.thread();
      try {
        BridgeEventLoop loop = new BridgeEventLoop(thread);
        BridgeRecordPublisher outlet =
            (topic, network, record) -> {
              if (topic == Topic.UPDATE_JOURNAL) {
                replies.add(record);
              }
              return CompletableFuture.completedFuture(null);
            };
        SessionDispatcher dispatcher = new SessionDispatcher(outlet, loop);
        SwitchFleet fleet = driver.start(new DriverContext(loop, store, outlet, dispatcher));
        loop.execute(() -> fleet.setMode(NETWORK, Mode.AUTOMATIC));
        loop.execute(() -> fleet.follow(NETWORK, new NetworkView(1L, topology, List.of())));
        lab.reconnectSwitches();
        rates =
            compare(lab, stop, command -> loop.execute(() -> dispatcher.command(NETWORK, command)));
        loop.execute(fleet::close);
      } finally {
        thread.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
      }
    }
    return new BenchmarkReport(
        Map.of("operations", operations, "perSecond", rates), out -> print(rates, out));
  }

  /** The median rate of each method. They take turns, each on an empty table. */
  private Map<String, Double> compare(
      OpenVSwitchLab lab, BooleanSupplier stop, Consumer<SpecificRecord> bridge)
      throws IOException, InterruptedException {
    long session = next(SwitchConnected.class).getSession();
    Path file = lab.folder().resolve("flows.txt");
    String flow = "priority=" + PRIORITY + ",mpls,mpls_label=%s,actions=output:" + PORT;
    Files.write(file, tags().mapToObj(flow::formatted).toList());
    Map<String, InsertMethod> methods = new LinkedHashMap<>();
    methods.put("interlock", () -> insertThrough(bridge, session));
    methods.put("ovs-ofctl add-flows", () -> lab.ofctl("add-flows", ID, file.toString()));
    methods.put(
        "ovs-ofctl --bundle add-flows",
        () -> lab.ofctl("add-flows", ID, "--bundle", file.toString()));
    Map<String, List<Double>> samples = new LinkedHashMap<>();
    for (int round = 0; round <= rounds && !stop.getAsBoolean(); round++) {
      for (Map.Entry<String, InsertMethod> method : methods.entrySet()) {
        long startNanos = System.nanoTime();
        method.getValue().insertAll();
        double perSecond = operations * 1e9 / (System.nanoTime() - startNanos);
        String ours = "table=0,mpls,out_port=" + PORT;
        if (!lab.ofctl("dump-aggregate", ID, ours).endsWith("flow_count=" + operations)) {
          throw new CommandFailedException(method.getKey() + " did not insert every entry");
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
        .mapToObj(tag -> List.of(FieldMatches.exact(Field.TAG, tag)))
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
      throw new CommandFailedException(
          "the bridge owed a " + type.getSimpleName() + ", and gave " + reply);
    }
    return type.cast(reply);
  }

  private static void print(Map<String, Double> rates, ReportPrinter out) {
    List<List<?>> rows = new ArrayList<>();
    rates.forEach((name, rate) -> rows.add(List.of(name, figure(rate, 0))));
    out.table(List.of("method", "inserts a second"), rows);
  }
}
