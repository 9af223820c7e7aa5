package io.interlock.ingest.model;

import io.interlock.ingest.text.InputLocation;
import io.interlock.records.Alias;
import io.interlock.records.Circuit;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Builds a network's inventory, and validates each switch and link as it is added, so that an error
 * can say where in the input it is.
 */
public final class InventoryBuilder {
  private final ImportNotices notices;
  private final List<Switch> switches = new ArrayList<>();
  private final List<Circuit> circuits = new ArrayList<>();
  private final List<Alias> aliases = new ArrayList<>();
  private final SwitchNameResolver names = new SwitchNameResolver();
  private final Set<EndpointPair> linkedPairs = new HashSet<>();

  /** The owner of each value that must be unique: a dpid, a prefix, an alias or a port. */
  private final Map<String, String> owners = new HashMap<>();

  private int prefixCount;

  public InventoryBuilder(ImportNotices notices) {
    this.notices = notices;
  }

  /** Validates and normalises an inventory record by the same rules as a file. */
  public static Inventory check(Inventory record) {
    InventoryBuilder builder = new InventoryBuilder(new ImportNotices());
    for (int index = 0; index < record.getSwitches().size(); index++) {
      builder.addSwitch(record.getSwitches().get(index), InputLocation.element("switches", index));
    }
    for (int index = 0; index < record.getCircuits().size(); index++) {
      builder.addCircuit(record.getCircuits().get(index), InputLocation.element("links", index));
    }
    for (int index = 0; index < record.getAliases().size(); index++) {
      builder.addAlias(record.getAliases().get(index), InputLocation.element("aliases", index));
    }
    return builder.build();
  }

  /** A switch with nothing but a name and perhaps a position. */
  public static Switch plainSwitch(
      String id, @Nullable Double latitude, @Nullable Double longitude) {
    return Switch.newBuilder().setId(id).setLatitude(latitude).setLongitude(longitude).build();
  }

  public void addSwitch(Switch node, InputLocation place) {
    String id = node.getId();
    InputLimits.requireAtMost(switches.size() + 1L, InputLimits.MAX_SWITCHES, "switches", place);
    InputLimits.requireName(id, "the switch's id", place);
    if (!names.add(id, id)) {
      throw place.error("there is already a switch " + InputLocation.quote(id));
    }
    node.getRuleCapacity()
        .ifPresent(count -> InputLimits.requireAmount(count, "ruleCapacity", place));
    node.getAccessCapacity()
        .ifPresent(count -> InputLimits.requireAmount(count, "accessCapacity", place));
    node.getSubscriptionCapacity()
        .ifPresent(count -> InputLimits.requireAmount(count, "subscriptionCapacity", place));
    InputLimits.requireAmount(node.getInsertMs(), "insertMs", place);
    InputLimits.requireAmount(node.getModifyMs(), "modifyMs", place);
    InputLimits.requireAmount(node.getDeleteMs(), "deleteMs", place);
    node.getLatitude().ifPresent(degrees -> requireDegrees(degrees, 90, "latitude", place));
    node.getLongitude().ifPresent(degrees -> requireDegrees(degrees, 180, "longitude", place));
    node.getEdgePort().ifPresent(port -> claimPort(id, port, "its hosts", place));
    switches.add(
        Switch.newBuilder(node)
            .setDpid(node.getDpid().map(dpid -> dpid(id, dpid, place)).orElse(null))
            .setPrefixes(
                node.getPrefixes().stream().map(p -> prefix(id, p, place)).distinct().toList())
            .build());
  }

  public void addAlias(Alias alias, InputLocation place) {
    InputLimits.requireAtMost(aliases.size() + 1L, InputLimits.MAX_PREFIXES, "aliases", place);
    InputLimits.requireName(alias.getName(), "the alias", place);
    String id = names.require(alias.getId(), place);
    claim("the alias " + alias.getName(), "switch " + InputLocation.quote(id), place);
    aliases.add(new Alias(alias.getName(), id));
  }

  public void addCircuit(Circuit circuit, InputLocation place) {
    Link link = circuit.getLink();
    InputLimits.requireAtMost(circuits.size() + 1L, InputLimits.MAX_LINKS, "links", place);
    String from = names.require(link.getFrom(), place);
    String to = names.require(link.getTo(), place);
    Link checked =
        new Link(
            from,
            to,
            InputLimits.requireAmount(link.getCapacityMbps(), "capacity", place),
            InputLimits.requireAmount(link.getLatencyMs(), "latency", place),
            link.getIgpWeight()
                .map(cost -> InputLimits.requireAmount(cost, "the weight", place))
                .orElse(null),
            link.getDirected(),
            link.getUp(),
            link.getFromPort().orElse(null),
            link.getToPort().orElse(null));
    if (from.equals(to)) {
      notices.count("self-loops are dropped", () -> "at " + from);
      return;
    }
    link.getFromPort()
        .ifPresent(n -> claimPort(from, n, "the link to " + InputLocation.quote(to), place));
    link.getToPort()
        .ifPresent(n -> claimPort(to, n, "the link to " + InputLocation.quote(from), place));
    boolean first = linkedPairs.add(new EndpointPair(from, to));
    boolean firstBack = link.getDirected() || linkedPairs.add(new EndpointPair(to, from));
    if (!first || !firstBack) {
      notices.count("parallel links add up", () -> from + " - " + to);
    }
    circuits.add(
        new Circuit(
            checked,
            circuit.getFromInterface().orElse(null),
            circuit.getToInterface().orElse(null)));
  }

  /** The id of a switch that was added under this name. */
  public Optional<String> find(String name) {
    return names.find(name);
  }

  public Inventory build() {
    if (switches.isEmpty()) {
      throw new BadInputException("the topology has no switches");
    }
    return new Inventory(List.copyOf(switches), List.copyOf(circuits), List.copyOf(aliases));
  }

  private String dpid(String id, String written, InputLocation place) {
    String digits = written.strip().toLowerCase(Locale.ROOT).replaceAll("^0x|^of:|:", "");
    if (!digits.matches("[0-9a-f]{1,16}")) {
      throw place.error(
          "dpid " + InputLocation.quote(written) + " is not up to 16 hexadecimal digits");
    }
    String dpid = "0".repeat(16 - digits.length()) + digits;
    claim("dpid " + dpid, "switch " + InputLocation.quote(id), place);
    return dpid;
  }

  private String prefix(String id, String written, InputLocation place) {
    InputLimits.requireAtMost(++prefixCount, InputLimits.MAX_PREFIXES, "prefixes", place);
    String prefix =
        IpPrefix.parse(written.strip())
            .orElseThrow(
                () ->
                    place.error(
                        InputLocation.quote(written) + " is not a prefix such as 10.0.1.0/24"))
            .toString();
    claim("prefix " + prefix, "switch " + InputLocation.quote(id), place);
    return prefix;
  }

  private void claimPort(String id, int port, String use, InputLocation place) {
    if (port < 1) {
      throw place.error("port " + port + " is not valid; ports are numbered from 1");
    }
    claim("port " + port + " of " + id, use, place);
  }

  private void claim(String thing, String owner, InputLocation place) {
    String earlier = owners.putIfAbsent(thing, owner);
    if (earlier != null && !earlier.equals(owner)) {
      throw place.error(thing + " is already used by " + earlier);
    }
  }

  private static void requireDegrees(double degrees, int bound, String what, InputLocation place) {
    if (Double.isNaN(degrees) || Math.abs(degrees) > bound) {
      throw place.error(what + " " + degrees + " is not between -" + bound + " and " + bound);
    }
  }
}
