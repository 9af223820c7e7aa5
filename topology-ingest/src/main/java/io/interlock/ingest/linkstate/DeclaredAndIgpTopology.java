package io.interlock.ingest.linkstate;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.Alias;
import io.interlock.records.Circuit;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.RouterEvent;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Combines the declared topology with what the IGP advertises, and records which signals in {@link
 * LinkFlapDamper} affect each switch and link. A switch or link is up only while none of its
 * signals is down.
 */
final class DeclaredAndIgpTopology {
  /** One direction of a physical link, and the signals that can take it down. */
  private record BundleMember(Link declared, List<String> signals) {}

  private final SwitchNameResolver names = new SwitchNameResolver();
  private final List<Alias> aliases = new ArrayList<>();
  private final List<Switch> switches = new ArrayList<>();
  private final Map<String, List<String>> switchSignals = new HashMap<>();
  private final List<BundleMember> members = new ArrayList<>();

  /** The IGP's adjacencies along each declared link, by that link's signal. */
  private final Map<String, List<AdjacencyEvent>> alongDeclared = new HashMap<>();

  private final Set<String> signals = new HashSet<>();
  private final Set<String> signalsOfDeclaredDown = new HashSet<>();

  DeclaredAndIgpTopology(
      Inventory declared, IgpAdvertisementStore advertisements, IngestSettings settings) {
    declared.getSwitches().forEach(this::addSwitch);
    declared.getAliases().forEach(this::addAlias);
    settings.getAliases().forEach(this::addAlias);
    advertisements.routers().forEach(this::addRouter);
    // Again, for the aliases of switches that only the IGP knows.
    settings.getAliases().forEach(this::addAlias);
    for (Circuit circuit : LinkBundles.splitDirections(declared.getCircuits())) {
      Link link = circuit.getLink();
      alongDeclared.put(LinkFlapDamper.linkKey(link.getFrom(), link.getTo()), new ArrayList<>());
      addMember(
          link,
          Stream.concat(
              ports(link.getFrom(), circuit.getFromInterface(), link.getFromPort()),
              ports(link.getTo(), circuit.getToInterface(), link.getToPort())));
    }
    double defaultMbps = settings.getDefaultCapacityMbps().orElse(0.0);
    advertisements.adjacencies().forEach(adjacency -> addAdjacency(adjacency, defaultMbps));
  }

  SwitchNameResolver names() {
    return names;
  }

  List<Alias> aliases() {
    return aliases;
  }

  /** The key of every signal that affects this topology. */
  Set<String> signalKeys() {
    return signals;
  }

  /** Whether the signal belongs to a switch or link that was declared down. */
  boolean startsDown(String signal) {
    return signalsOfDeclaredDown.contains(signal);
  }

  /** The switches and merged links in their present state, before addresses are filled in. */
  Topology topology(LinkFlapDamper damper) {
    List<Switch> nodes = new ArrayList<>();
    for (Switch node : switches) {
      boolean up = isUp(node.getUp(), switchSignals.getOrDefault(node.getId(), List.of()), damper);
      nodes.add(up == node.getUp() ? node : Switch.newBuilder(node).setUp(up).build());
    }
    List<Link> links = new ArrayList<>();
    for (BundleMember member : members) {
      Link link = member.declared();
      boolean up = isUp(link.getUp(), member.signals(), damper);
      links.add(up == link.getUp() ? link : Link.newBuilder(link).setUp(up).build());
    }
    return new Topology(
        nodes, LinkBundles.merge(links).stream().map(l -> limitedByIgp(l, damper)).toList());
  }

  /**
   * Limits a declared link to the capacity of the IGP adjacencies along it that are up. It is down
   * if all of them are.
   */
  private Link limitedByIgp(Link link, LinkFlapDamper damper) {
    List<AdjacencyEvent> along =
        alongDeclared.getOrDefault(LinkFlapDamper.linkKey(link.getFrom(), link.getTo()), List.of());
    if (along.isEmpty()) {
      return link;
    }
    double[] liveMbps =
        along.stream()
            .filter(
                adjacency -> damper.usable(IgpAdvertisementStore.signalKey(adjacency)).orElse(true))
            .mapToDouble(a -> a.getCapacityMbps().orElse(link.getCapacityMbps() / along.size()))
            .toArray();
    return liveMbps.length == 0
        ? Link.newBuilder(link).setUp(false).build()
        : Link.newBuilder(link)
            .setCapacityMbps(Math.min(link.getCapacityMbps(), Arrays.stream(liveMbps).sum()))
            .build();
  }

  /** The declared state applies only until one of the signals has a report. */
  private static boolean isUp(boolean declared, List<String> keys, LinkFlapDamper damper) {
    return keys.stream()
        .flatMap(key -> damper.usable(key).stream())
        .reduce(Boolean::logicalAnd)
        .orElse(declared);
  }

  private void addSwitch(Switch node) {
    switches.add(node);
    names.add(node.getId(), node.getId());
    watchSwitch(node.getId(), LinkFlapDamper.switchKey(node.getId()));
    if (!node.getUp()) {
      signalsOfDeclaredDown.add(LinkFlapDamper.switchKey(node.getId()));
    }
  }

  private void watchSwitch(String id, String signal) {
    switchSignals.computeIfAbsent(id, unused -> new ArrayList<>()).add(signal);
    signals.add(signal);
  }

  private void addAlias(Alias alias) {
    Optional<String> id = names.find(alias.getId());
    if (id.isPresent() && names.add(alias.getName(), id.get())) {
      aliases.add(new Alias(alias.getName(), id.get()));
    }
  }

  private void addRouter(RouterEvent router) {
    Optional<String> known =
        names
            .find(router.getRouterId())
            .or(() -> router.getName().flatMap(names::findDevice))
            .or(() -> router.getDpid().flatMap(this::switchWithDpid));
    String id = known.or(router::getName).orElse(router.getRouterId());
    if (known.isEmpty()) {
      addSwitch(Switch.newBuilder().setId(id).setDpid(router.getDpid().orElse(null)).build());
    }
    addAlias(new Alias(router.getRouterId(), id));
    watchSwitch(id, IgpAdvertisementStore.signalKey(router));
  }

  private Optional<String> switchWithDpid(String dpid) {
    return switches.stream()
        .filter(node -> node.getDpid().equals(Optional.of(dpid)))
        .map(Switch::getId)
        .findFirst();
  }

  /** An adjacency may come before its routers. It is left out until both are known. */
  private void addAdjacency(AdjacencyEvent adjacency, double defaultMbps) {
    signals.add(IgpAdvertisementStore.signalKey(adjacency));
    String from = names.find(adjacency.getFromRouter()).orElse(null);
    String to = names.find(adjacency.getToRouter()).orElse(null);
    if (from == null || to == null || from.equals(to)) {
      return;
    }
    List<AdjacencyEvent> along = alongDeclared.get(LinkFlapDamper.linkKey(from, to));
    if (along != null) {
      along.add(adjacency);
      return;
    }
    Link link =
        Link.newBuilder()
            .setFrom(from)
            .setTo(to)
            .setDirected(true)
            .setCapacityMbps(adjacency.getCapacityMbps().orElse(defaultMbps))
            .setLatencyMs(adjacency.getLatencyMs().orElse(1.0))
            .setIgpWeight(adjacency.getIgpWeight().orElse(null))
            .setFromPort(adjacency.getFromPort().orElse(null))
            .setToPort(adjacency.getToPort().orElse(null))
            .build();
    Stream<String> ports =
        Stream.concat(
            ports(from, Optional.empty(), link.getFromPort()),
            ports(to, Optional.empty(), link.getToPort()));
    addMember(link, Stream.concat(Stream.of(IgpAdvertisementStore.signalKey(adjacency)), ports));
  }

  private void addMember(Link link, Stream<String> own) {
    List<String> keys =
        Stream.concat(Stream.of(LinkFlapDamper.linkKey(link.getFrom(), link.getTo())), own)
            .toList();
    members.add(new BundleMember(link, keys));
    signals.addAll(keys);
    if (!link.getUp()) {
      signalsOfDeclaredDown.addAll(keys);
    }
  }

  private static Stream<String> ports(String id, Optional<String> name, Optional<Integer> number) {
    return Stream.concat(
            name.map(TextNormalizer::folded).stream(), number.map(String::valueOf).stream())
        .map(port -> LinkFlapDamper.portKey(id, port));
  }
}
