package io.interlock.lab;

import com.sun.security.auth.module.UnixSystem;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A private Open vSwitch with one bridge for each switch of a topology. With hosts, the bridges run
 * in a network namespace, joined by veth pairs, and each has a host in a namespace of its own.
 * Without, they are joined by patch ports and need no privilege. A lab outlives the process that
 * made it, until it is closed.
 */
public final class OpenVSwitchLab implements AutoCloseable {
  private static final Pattern NAME = Pattern.compile("[A-Za-z][A-Za-z0-9_-]{0,31}");
  private static final Pattern SOCKET_DROPS = Pattern.compile(",d(\\d+)\\)");
  private static final List<String> OPEN_VSWITCH =
      List.of("ovsdb-tool", "ovsdb-server", "ovs-vswitchd", "ovs-vsctl", "ovs-ofctl", "ovs-appctl");

  private final LabFolder folder;
  private final LabWiringPlan plan;
  private final LabSystemCommandRunner runner;

  private OpenVSwitchLab(LabFolder folder, LabWiringPlan plan) {
    this.folder = folder;
    this.plan = plan;
    runner = new LabSystemCommandRunner(folder.path());
  }

  public static boolean isRoot() {
    return Files.isDirectory(Path.of("/proc/self")) && new UnixSystem().getUid() == 0;
  }

  /** What keeps such a lab from being made on this machine, and what to do about it. */
  public static Optional<String> missingRequirement(boolean withHosts) {
    if (OPEN_VSWITCH.stream().anyMatch(program -> LabSystemCommandRunner.find(program).isEmpty())) {
      return Optional.of(
          "Open vSwitch is missing; on Debian or Ubuntu, apt-get install openvswitch-switch");
    }
    if (withHosts
        && Stream.of("ip", "ethtool")
            .anyMatch(name -> LabSystemCommandRunner.find(name).isEmpty())) {
      return Optional.of("hosts need ip and ethtool; apt-get install iproute2 ethtool");
    }
    return withHosts && !isRoot() ? Optional.of("hosts need root") : Optional.empty();
  }

  /**
   * Makes a lab, or else leaves nothing behind.
   *
   * @param where an empty or absent folder
   * @param name begins the names of its namespaces
   * @param topology as in a view, with datapath ids, ports and prefixes
   */
  public static OpenVSwitchLab up(
      Path where, String name, Topology topology, InetSocketAddress controller, boolean withHosts) {
    if (!NAME.matcher(name).matches()) {
      throw new BadInputException("a lab's name is a letter and up to 31 letters, digits, - or _");
    }
    Optional<String> missing = missingRequirement(withHosts);
    if (missing.isPresent()) {
      throw new LabException(missing.get());
    }
    LabWiringPlan plan = new LabWiringPlan(name, topology);
    try {
      OpenVSwitchLab lab = new OpenVSwitchLab(LabFolder.create(where, name, topology), plan);
      try {
        lab.build(controller, withHosts);
      } catch (IOException | RuntimeException e) {
        lab.close();
        throw e;
      }
      return lab;
    } catch (IOException e) {
      throw new LabException("cannot make a lab in " + where + ": " + e);
    }
  }

  /** The lab that is up in a folder. */
  public static OpenVSwitchLab open(Path where) {
    try {
      LabFolder folder = LabFolder.open(where);
      return new OpenVSwitchLab(folder, folder.wiringPlan());
    } catch (IOException e) {
      throw new LabException("cannot read the lab in " + where + ": " + e);
    }
  }

  /** A loopback address that nothing listens on just now, for a lab's controller. */
  public static InetSocketAddress freeAddress() {
    try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return new InetSocketAddress(probe.getInetAddress(), probe.getLocalPort());
    } catch (IOException e) {
      throw new LabException("no loopback port is free: " + e.getMessage());
    }
  }

  public Path folder() {
    return folder.path();
  }

  public boolean hasHosts() {
    return folder.hasNamespaces();
  }

  /** Open vSwitch's name for a switch. Its port 3 is that name followed by {@code p3}. */
  public String bridgeOf(String switchId) {
    return LabWiringPlan.bridgeOf(node(switchId));
  }

  /** The host behind a switch's edge port. */
  public LabHost host(String switchId) {
    requireHosts();
    int node = node(switchId);
    return new LabHost(plan.hostNamespace(node), plan.prefix(node), runner);
  }

  /** Runs {@code ovs-vsctl}, {@code ovs-ofctl} or {@code ovs-appctl} on this lab. */
  public String run(String... command) {
    return runner.run(List.of(command));
  }

  /** Runs {@code ovs-ofctl}, such as {@code ofctl("dump-flows", "A", "table=0")}. */
  public String ofctl(String command, String switchId, String... arguments) {
    List<String> words = List.of("ovs-ofctl", "-O", "OpenFlow13", command, bridgeOf(switchId));
    return runner.run(concat(words, List.of(arguments)));
  }

  /** The packets that were dropped so far because Open vSwitch did not read its ports in time. */
  public long socketDrops() {
    requireHosts();
    String sockets = run("ss", "--net", plan.switchNamespace(), "--packet", "--memory");
    return SOCKET_DROPS
        .matcher(sockets)
        .results()
        .mapToLong(drops -> Long.parseLong(drops.group(1)))
        .sum();
  }

  /** Takes the link between two switches down, or brings it up. */
  public void setLink(String from, String to, boolean up) {
    requireHosts();
    Network network = plan.network();
    int link = Math.max(network.linkNumber(from, to), network.linkNumber(to, from));
    if (link == Network.NONE) {
      throw new BadInputException("the lab has no link between " + from + " and " + to);
    }
    String device = plan.cable(link).one().name();
    run("ip", "-n", plan.switchNamespace(), "link", "set", device, up ? "up" : "down");
  }

  /** Makes every switch connect to its controller now. It might otherwise wait eight seconds. */
  public void reconnectSwitches() {
    String target = run("ovs-vsctl", "get", "controller", LabWiringPlan.bridgeOf(0), "target");
    for (String next : List.of("\"unix:nowhere\"", target)) {
      List<String> words = new ArrayList<>(List.of("ovs-vsctl"));
      for (int node = 0; node < plan.network().switchCount(); node++) {
        words.addAll(
            List.of("--", "set", "controller", LabWiringPlan.bridgeOf(node), "target=" + next));
      }
      runner.run(words);
    }
  }

  /** Stops the lab's processes, and removes its namespaces and its folder. */
  @Override
  public void close() {
    try {
      folder.remove();
    } catch (IOException e) {
      throw new LabException("cannot remove the lab in " + folder() + ": " + e);
    }
  }

  private void build(InetSocketAddress controller, boolean withHosts) throws IOException {
    String host = controller.getAddress().getHostAddress();
    String target =
        "tcp:" + (host.contains(":") ? "[" + host + "]" : host) + ":" + controller.getPort();
    List<String> vswitchd = List.of("ovs-vswitchd", "--enable-dummy=override");
    if (withHosts) {
      buildNamespaces();
      startRelay(host, controller.getPort());
      target =
          "unix:"
              + folder()
                  .resolve(ControllerSocketRelay.SOCKET)
                  .toString()
                  .replace("\\", "\\\\")
                  .replace("\"", "\\\"");
      vswitchd =
          List.of(
              "ip",
              "netns",
              "exec",
              plan.switchNamespace(),
              LabSystemCommandRunner.pathOf("ovs-vswitchd"));
    }
    run("ovsdb-tool", "create");
    runner.run(concat(List.of("ovsdb-server", "--remote=punix:db.sock"), daemon("ovsdb-server")));
    run("ovs-vsctl", "--no-wait", "init");
    runner.run(concat(concat(vswitchd, List.of("--disable-system")), daemon("ovs-vswitchd")));
    if (withHosts) {
      folder.raisePriority("ovs-vswitchd");
    }
    for (int node = 0; node < plan.network().switchCount(); node++) {
      boolean last = node == plan.network().switchCount() - 1;
      List<String> vsctl = List.of("ovs-vsctl", last ? "--timeout=100" : "--no-wait");
      runner.run(concat(vsctl, plan.bridgeArguments(node, withHosts, target)));
    }
    String errors = run("ovs-vsctl", "--bare", "--columns=error", "list", "interface").strip();
    if (!errors.isEmpty()) {
      throw new LabException("Open vSwitch: " + errors.lines().findFirst().orElseThrow());
    }
  }

  private void buildNamespaces() throws IOException {
    folder.recordNamespaces(plan.namespaces());
    String batch =
        plan.namespaces().stream()
            .map(namespace -> "netns add " + namespace + "\n")
            .collect(Collectors.joining());
    runner.run(List.of("ip", "-batch", "-"), batch);
    runner.run(List.of("ip", "-n", plan.switchNamespace(), "-batch", "-"), plan.linkCommands());
    for (int node = 0; node < plan.network().switchCount(); node++) {
      LabHost host = host(plan.network().node(node).getId());
      runner.run(List.of("ip", "-n", host.namespace(), "-batch", "-"), plan.hostCommands(node));
      // A switch in user space forwards frames as they are, so hosts must finish their checksums.
      host.run("ethtool", "-K", "eth0", "tx", "off");
    }
  }

  private void startRelay(String host, int port) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Path classes;
    try {
      classes =
          Path.of(
              ControllerSocketRelay.class
                  .getProtectionDomain()
                  .getCodeSource()
                  .getLocation()
                  .toURI());
    } catch (URISyntaxException e) {
      throw new IOException(e);
    }
    // setsid gives the relay its own session, so a Ctrl-C meant for a later command spares it.
    List<String> command =
        concat(
            List.of("setsid", java, "-Xmx64m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"),
            List.of(
                "-XX:-UsePerfData",
                "-cp",
                classes.toString(),
                ControllerSocketRelay.class.getName(),
                folder().toString(),
                host,
                Integer.toString(port)));
    Process relay =
        runner
            .builder(command)
            .redirectErrorStream(true)
            .redirectOutput(Redirect.to(folder().resolve("relay.log").toFile()))
            .start();
    Files.writeString(folder.pidFile("relay"), Long.toString(relay.pid()));
  }

  private List<String> daemon(String name) {
    return List.of(
        "--detach",
        "-vconsole:err",
        "-vsyslog:off",
        "--log-file",
        "--pidfile=" + folder.pidFile(name));
  }

  private void requireHosts() {
    if (!hasHosts()) {
      throw new BadInputException(
          "the lab in " + folder() + " has no hosts or veth links, which need root");
    }
  }

  private int node(String switchId) {
    int node = plan.network().switchNumber(switchId);
    if (node == Network.NONE) {
      throw new BadInputException("the lab has no switch \"" + switchId + "\"");
    }
    return node;
  }

  private static List<String> concat(List<String> first, List<String> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
