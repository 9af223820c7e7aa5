package io.interlock.lab;

import io.interlock.records.Link;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The names of a lab's bridges, ports and namespaces, and the commands that build them. No id from
 * the user reaches a command unchecked.
 */
final class LabWiringPlan {
  /** Hosts keep 1,500 bytes, so links need room for a tag. */
  private static final int LINK_MTU = 1600;

  private static final int MAX_PORT = 0xFEFF;
  private static final Pattern PLAIN_ID = Pattern.compile("[A-Za-z][A-Za-z0-9_.-]{0,63}");

  /** A port of a bridge. */
  record Port(int node, int number) {
    String name() {
      return bridgeOf(node) + "p" + number;
    }
  }

  /** Both directions of a link. */
  record Cable(Port one, Port other) {
    Cable reversed() {
      return new Cable(/* one= */ other, /* other= */ one);
    }
  }

  private final String name;
  private final Network network;
  private final List<Cable> cables = new ArrayList<>();

  /** The topology is that of a view, with datapath ids, ports and prefixes. */
  LabWiringPlan(String name, Topology topology) {
    this.name = name;
    network = new Network(topology);
    Set<Cable> laid = new HashSet<>();
    for (int link = 0; link < network.linkCount(); link++) {
      Cable cable = cable(link);
      if (!laid.contains(cable.reversed()) && laid.add(cable)) {
        cables.add(cable);
      }
    }
  }

  static String bridgeOf(int node) {
    return "s" + (node + 1);
  }

  Network network() {
    return network;
  }

  Cable cable(int link) {
    Link model = network.link(link);
    return new Cable(
        port(network.from(link), model.getFromPort().orElseThrow()),
        port(network.to(link), model.getToPort().orElseThrow()));
  }

  String switchNamespace() {
    return name;
  }

  /**
   * A host is named for its switch's id, or for the switch's number if the id is not a plain name.
   */
  String hostNamespace(int node) {
    String id = network.node(node).getId();
    return name + "-" + (PLAIN_ID.matcher(id).matches() ? id : Integer.toString(node + 1));
  }

  List<String> namespaces() {
    return Stream.concat(Stream.of(switchNamespace()), nodes().mapToObj(this::hostNamespace))
        .toList();
  }

  /** The site's first IPv4 prefix. */
  IpPrefix prefix(int node) {
    return network.node(node).getPrefixes().stream()
        .filter(FieldMatches::isIpv4)
        .map(cidr -> IpPrefix.parse(cidr).orElseThrow())
        .findFirst()
        .orElseThrow();
  }

  /** Where in its prefix a host's address is: after the gateway's, if there is room for one. */
  static int hostOffset(IpPrefix prefix) {
    return hasGateway(prefix) ? 2 : 0;
  }

  /** The address that lies this far from the start of an IPv4 prefix. */
  static InetAddress addressIn(IpPrefix prefix, int offset) {
    int address = (int) prefix.ipv4Address() + offset;
    try {
      return InetAddress.getByAddress(ByteBuffer.allocate(Integer.BYTES).putInt(address).array());
    } catch (UnknownHostException e) {
      throw new AssertionError("four bytes are always an address", e);
    }
  }

  /** Commands for {@code ip -batch} in the switches' namespace. */
  String linkCommands() {
    StringBuilder batch = new StringBuilder();
    for (Cable cable : cables) {
      String one = cable.one().name();
      String other = cable.other().name();
      batch.append(
          "link add %s mtu %s type veth peer name %s mtu %s\n"
              .formatted(one, LINK_MTU, other, LINK_MTU));
      batch.append(linkUpCommand(one)).append(linkUpCommand(other));
    }
    for (int node = 0; node < network.switchCount(); node++) {
      String edge = edge(node).name();
      batch.append(
          "link add %s type veth peer name eth0 netns %s\n".formatted(edge, hostNamespace(node)));
      batch.append(linkUpCommand(edge));
    }
    return batch.toString();
  }

  /** Commands for {@code ip -batch} in a host's namespace. */
  String hostCommands(int node) {
    IpPrefix prefix = prefix(node);
    String gateway = hasGateway(prefix) ? "via " + addressIn(prefix, 1).getHostAddress() : "";
    return "link set lo up\n"
        + linkUpCommand("eth0")
        + "address add %s/%s dev eth0\n"
            .formatted(addressIn(prefix, hostOffset(prefix)).getHostAddress(), prefix.ipv4Length())
        + "route add default %s dev eth0\n".formatted(gateway);
  }

  /** Arguments for {@code ovs-vsctl}, one transaction a bridge. */
  List<String> bridgeArguments(int node, boolean withHosts, String controller) {
    String bridge = bridgeOf(node);
    List<String> words = new ArrayList<>();
    words.addAll(List.of("add-br", bridge, "--", "set", "bridge", bridge));
    words.add("datapath_type=" + (withHosts ? "netdev" : "dummy"));
    words.addAll(List.of("protocols=OpenFlow13", "fail_mode=secure", "controller=@c"));
    words.add("other-config:datapath-id=" + network.node(node).getDpid().orElseThrow());
    words.addAll(List.of("--", "--id=@c", "create", "controller", "max_backoff=1000"));
    words.addAll(List.of("connection_mode=out-of-band", "target=\"" + controller + "\""));
    addPort(edge(node), withHosts ? List.of() : List.of("type=dummy"), words);
    for (Cable cable : cables) {
      for (Cable way : List.of(cable, cable.reversed())) {
        if (way.one().node() == node) {
          List<String> patch = List.of("type=patch", "options:peer=" + way.other().name());
          addPort(way.one(), withHosts ? List.of() : patch, words);
        }
      }
    }
    return words;
  }

  IntStream nodes() {
    return IntStream.range(0, network.switchCount());
  }

  private Port edge(int node) {
    return port(node, network.node(node).getEdgePort().orElseThrow());
  }

  private Port port(int node, int number) {
    if (number > MAX_PORT) {
      throw new BadInputException(
          "port %s of switch %s is beyond Open vSwitch's %s"
              .formatted(number, network.node(node).getId(), MAX_PORT));
    }
    return new Port(node, number);
  }

  private static void addPort(Port port, List<String> settings, List<String> words) {
    words.addAll(List.of("--", "add-port", bridgeOf(port.node()), port.name()));
    words.addAll(List.of("--", "set", "interface", port.name()));
    words.add("ofport_request=" + port.number());
    words.addAll(settings);
  }

  private static String linkUpCommand(String device) {
    return "link set %s up\n".formatted(device);
  }

  private static boolean hasGateway(IpPrefix prefix) {
    return prefix.ipv4Length() <= 30;
  }
}
