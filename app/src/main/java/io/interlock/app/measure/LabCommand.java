package io.interlock.app.measure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DurationConverter;
import io.interlock.app.cli.HostPortConverter;
import io.interlock.app.cli.SwitchConnectionOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.TextTable;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.lab.UdpLossProbe;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Makes, uses and removes a private network of Open vSwitch bridges. */
@Command(
    name = "lab",
    description = "Builds a topology from Open vSwitch bridges and hosts on this machine.",
    subcommands = {
      LabCommand.Up.class,
      LabCommand.Send.class,
      LabCommand.SetLink.class,
      LabCommand.Down.class
    },
    footer = {"%nExample:", "  interlock lab up --topology net.json"})
public final class LabCommand {
  /** The flag that tells one lab from another. */
  static final class Folder {
    @Option(
        names = "--dir",
        paramLabel = "FOLDER",
        description = "The lab's folder (default: interlock-lab).")
    Path path = Path.of("interlock-lab");
  }

  @Command(
      name = "up",
      description = "Starts a bridge for each switch and, when run as root, a host behind each.",
      footer = {"%nExample:", "  interlock lab up --topology net.json"})
  static final class Up implements Runnable {
    @Mixin private TopologyFileOptions topologyFile;
    @Mixin private Folder folder;
    @Mixin private CommandOutput output;

    @Option(
        names = "--openflow",
        paramLabel = "HOST:PORT",
        converter = HostPortConverter.class,
        defaultValue = SwitchConnectionOptions.DEFAULT_ADDRESS,
        description = "The controller that the bridges connect to (default: ${DEFAULT-VALUE}).")
    private InetSocketAddress controller;

    @Option(
        names = "--name",
        paramLabel = "NAME",
        description = "Begins the names of its network namespaces (default: lab).")
    private String name = "lab";

    @Option(names = "--no-hosts", description = "Make no hosts or namespaces, even as root.")
    private boolean noHosts;

    @Override
    public void run() {
      Topology topology = topologyFile.read(output);
      OpenVSwitchLab lab =
          OpenVSwitchLab.up(
              folder.path, name, topology, controller, !noHosts && OpenVSwitchLab.isRoot());
      List<Map<String, Object>> rows =
          topology.getSwitches().stream().map(node -> describe(lab, node)).toList();
      output.result(
          () -> Map.of("folder", lab.folder().toString(), "switches", rows),
          out -> print(lab, rows, out));
    }

    private static Map<String, Object> describe(OpenVSwitchLab lab, Switch node) {
      Map<String, Object> row = new LinkedHashMap<>();
      row.put("id", node.getId());
      row.put("bridge", lab.bridgeOf(node.getId()));
      row.put("dpid", node.getDpid().orElseThrow());
      if (lab.hasHosts()) {
        row.put("namespace", lab.host(node.getId()).namespace());
        row.put("address", lab.host(node.getId()).address().getHostAddress());
      }
      return row;
    }

    private void print(OpenVSwitchLab lab, List<Map<String, Object>> rows, PrintWriter out) {
      TextTable table = new TextTable(rows.get(0).keySet().toArray(String[]::new));
      rows.forEach(row -> table.add(row.values().toArray()));
      table.print(out);
      out.printf(
          "%nDrive it, with the same --topology:  interlock run --switches openflow --openflow %s:%d%n",
          controller.getHostString(), controller.getPort());
      out.printf(
          "Look inside:  OVS_RUNDIR=%s ovs-ofctl -O OpenFlow13 dump-flows s1%n", lab.folder());
      out.println(
          lab.hasHosts()
              ? "Use a host:  ip netns exec NAMESPACE COMMAND, or interlock lab send FROM TO"
              : "It has no hosts, which need root.");
    }
  }

  @Command(
      name = "send",
      description =
          "Sends numbered packets between two hosts, and fails if any is lost or doubled.",
      footer = {"%nExample:", "  interlock lab send A D --rate 1000 --for 30s"})
  static final class Send implements Callable<Integer> {
    private static final int MAX_PAYLOAD_BYTES = 1472;

    /** Enough addresses for a switch to spread the packets over every path of a split. */
    private static final int SOURCES = 32;

    private static final int MAX_RATE = 1_000_000;

    @Mixin private Folder folder;
    @Mixin private CommandOutput output;

    @Parameters(index = "0", paramLabel = "FROM", description = "The sender's switch.")
    private String from;

    @Parameters(index = "1", paramLabel = "TO", description = "The receiver's switch.")
    private String to;

    @Option(names = "--rate", paramLabel = "N", description = "Packets a second (default: 500).")
    private int rate = 500;

    @Option(names = "--size", paramLabel = "BYTES", description = "UDP payload (default: 64).")
    private int size = 64;

    @Option(
        names = "--for",
        paramLabel = "TIME",
        converter = DurationConverter.class,
        description = "How long to send (default: 5s).")
    private Duration duration = Duration.ofSeconds(5);

    @Override
    public Integer call() throws InterruptedException {
      if (rate < 1 || rate > MAX_RATE || size < Integer.BYTES || size > MAX_PAYLOAD_BYTES) {
        throw new BadInputException(
            "--rate runs from 1 to %s, and --size from 4 to %s"
                .formatted(MAX_RATE, MAX_PAYLOAD_BYTES));
      }
      if (duration.toSeconds() > UdpLossProbe.MAX_PACKETS / rate) {
        throw new BadInputException(
            "a stream has at most " + UdpLossProbe.MAX_PACKETS + " packets");
      }
      OpenVSwitchLab lab = OpenVSwitchLab.open(folder.path);
      long overflowedBefore = lab.socketDrops();
      UdpLossProbe.LossReport tally;
      var shape = new UdpLossProbe.TrafficProfile(rate, size, 0, 0, SOURCES);
      try (var stream = new UdpLossProbe(lab.host(from), lab.host(to), shape)) {
        Thread.sleep(duration.toMillis());
        tally = stream.finish();
      }
      TextTable table = new TextTable("sent", "lost", "duplicated", "longest outage (ms)");
      table.add(
          tally.sent(),
          tally.lost(),
          tally.duplicated(),
          TextTable.figure(tally.longestOutageMs(), 0));
      long overflowed = lab.socketDrops() - overflowedBefore;
      if (overflowed > 0) {
        output.progress(
            overflowed + " packets found Open vSwitch too busy to read them; lower --rate.");
      }
      output.result(() -> tally, table::print);
      return tally.lost() + tally.duplicated() == 0 ? 0 : 1;
    }
  }

  @Command(
      name = "link",
      description = "Cuts or mends the link between two switches.",
      footer = {"%nExample:", "  interlock lab link A B down"})
  static final class SetLink implements Runnable {
    private enum State {
      UP,
      DOWN
    }

    @Mixin private Folder folder;
    @Mixin private CommandOutput output;

    @Parameters(index = "0", paramLabel = "FROM", description = "One end.")
    private String from;

    @Parameters(index = "1", paramLabel = "TO", description = "The other end.")
    private String to;

    @Parameters(index = "2", paramLabel = "STATE", description = "down or up.")
    private State state;

    @Override
    public void run() {
      boolean up = state == State.UP;
      OpenVSwitchLab.open(folder.path).setLink(from, to, up);
      output.result(() -> Map.of("up", up), out -> out.println(up ? "Mended." : "Cut."));
    }
  }

  @Command(
      name = "down",
      description = "Stops a lab, and removes its namespaces and its folder.",
      footer = {"%nExample:", "  interlock lab down"})
  static final class Down implements Runnable {
    @Mixin private Folder folder;
    @Mixin private CommandOutput output;

    @Override
    public void run() {
      OpenVSwitchLab lab = OpenVSwitchLab.open(folder.path);
      lab.close();
      output.result(
          () -> Map.of("removed", lab.folder().toString()),
          out -> out.println("Removed the lab in " + lab.folder() + "."));
    }
  }
}
