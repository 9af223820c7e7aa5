package io.interlock.policy.program.network;

import io.interlock.policy.program.dataflow.Meaning;
import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.Position;
import io.interlock.policy.program.language.Ruling;
import io.interlock.policy.program.language.Value.Constant;
import io.interlock.policy.program.language.Value.Forward;
import io.interlock.policy.program.language.Value.Middlebox;
import io.interlock.policy.program.language.Value.Route;
import io.interlock.records.LinkLoad;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Switch;
import io.interlock.records.SwitchRoom;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.FlowTest;
import io.interlock.records.program.Label;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Compiles a program for a network, following chapters 4 and 5 of the thesis "Software Defined
 * Network High-Level Programming Model" (Tongji University, 2019). In the thesis every switch holds
 * the decision graph and repeats its tests. Here each test is made once, and a tag carries the
 * outcome.
 */
public final class ProgramCompiler {
  private static final int MOST_UNREACHABLE_LISTED = 100;

  private final Meaning meaning;
  private final Network network;
  private final Budget budget = new Budget();
  private final Paths paths;
  private final Diagram<Inquiry> graph;

  /** For each node of the graph, the switches where its packets can start a route. */
  private final Map<Diagram<Inquiry>, BitSet> sources = new HashMap<>();

  /** A route through a switch that the network lacks counts as one that has no path. */
  public ProgramCompiler(Meaning meaning, Network network) {
    this.meaning = meaning;
    this.network = network;
    meaning.rulings().values().forEach(ProgramCompiler::requireRoutable);
    paths = new Paths(network, budget);
    graph = Inquiries.of(meaning, budget);
    graph.nodes().forEach(node -> sources.put(node, sourcesOf(node)));
  }

  /**
   * Refuses a program whose routes, middleboxes or per-switch rule limits name a switch that the
   * network lacks.
   */
  public ProgramCompiler requireKnownSwitches(PacketProgram settings) {
    for (Ruling ruling : meaning.rulings().values()) {
      ruling.middleboxes().forEach(box -> requireSwitch(box.name(), " to hold this middlebox"));
      if (ruling.ending() instanceof Route route) {
        route.stops().forEach(stop -> requireSwitch(stop, ""));
      }
    }
    for (SwitchRoom room : settings.getRoom()) {
      Optional<String> unknown = room.getSwitchId().filter(this::lacks);
      if (unknown.isPresent()) {
        throw new BadInputException("room is given for " + unknown.get() + ", which is no switch");
      }
    }
    return this;
  }

  /**
   * Compiles the program.
   *
   * @param settings gives each switch's limit on rules for tests, and the goal of placement
   * @param inUse the tags that earlier versions may have left on switches
   */
  public Compilation compile(PacketProgram settings, List<Label> inUse) {
    Itineraries itineraries = new Itineraries(network, paths, Map.of(), budget);
    SortedMap<Integer, Diagram<Step>> graphs = graphsByIngress(itineraries);
    if (itineraries.demands().stream().anyMatch(demand -> !demand.route().shortest())) {
      Set<String> middleboxes =
          meaning.middleboxes().stream().map(Middlebox::name).collect(Collectors.toSet());
      Map<Leg, List<Integer>> chosen =
          Throughput.choose(network, paths, itineraries.demands(), middleboxes);
      itineraries = new Itineraries(network, paths, chosen, budget);
      graphs = graphsByIngress(itineraries);
    }
    int[] room = roomOf(settings);
    if (settings.getPlacement() == PlacementGoal.EARLY) {
      graphs = FieldOrder.cheapest(graphs, room);
    }
    Tags tags = new Tags(inUse);
    RuleWriter writer = new RuleWriter(network, tags, budget);
    new Placement(network, graphs, budget)
        .place(room, settings.getPlacement())
        .forEach(writer::enter);
    requireTransitRoom(writer.entries());
    List<Compilation.RoutePath> routes = routePaths(itineraries);
    CompiledProgram compiled =
        new CompiledProgram(
            writer.entries(),
            loadsOf(routes),
            tags.used(),
            writer.lookups(),
            flowTests(itineraries, writer),
            unreachable(itineraries));
    return new Compilation(compiled, routes, writer.testCount());
  }

  private static void requireRoutable(Ruling ruling) {
    if (ruling.ending() instanceof Forward forward) {
      throw new BadInputException(
          forward + " is for one switch; in a network, return opt(...) or any(...)");
    }
    if (ruling.ending() == Constant.NORMAL && !ruling.middleboxes().isEmpty()) {
      throw new BadInputException(
          "a packet that " + ruling.middleboxes().get(0).name() + " handles cannot end in NORMAL");
    }
  }

  private void requireSwitch(String name, String purpose) {
    if (lacks(name)) {
      Position place = meaning.program().words().get(name);
      throw place == null
          ? new BadInputException("a verdict can be any word, so it cannot name a switch")
          : place.error("the network has no switch \"" + name + "\"" + purpose);
    }
  }

  private boolean lacks(String switchId) {
    return network.switchNumber(switchId) == Network.NONE;
  }

  private BitSet sourcesOf(Diagram<Inquiry> node) {
    BitSet found = new BitSet();
    node.children().forEach(child -> found.or(sources.get(child)));
    if (node.isAlways(new Inquiry.Decided(Constant.NORMAL))) {
      found.set(0, network.switchCount());
    } else if (node.isLeaf()) {
      node.value().routes().stream()
          .filter(route -> !lacks(route.source()))
          .forEach(route -> found.set(network.switchNumber(route.source())));
    }
    return found;
  }

  private boolean startsAt(Diagram<Inquiry> node, int ingress) {
    return Objects.requireNonNull(sources.get(node)).get(ingress) && network.node(ingress).getUp();
  }

  /**
   * The decision graph of each ingress switch. Routes that start elsewhere become drops, and tests
   * that then make no difference are removed.
   */
  private SortedMap<Integer, Diagram<Step>> graphsByIngress(Itineraries itineraries) {
    Diagrams<Step> steps = new Diagrams<>(budget);
    SortedMap<Integer, Diagram<Step>> graphs = new TreeMap<>();
    for (int node = 0; node < network.switchCount(); node++) {
      int ingress = node;
      budget.workingOn(null);
      Diagrams.Shortcut<Inquiry, Step> prune =
          parts -> {
            Diagram<Inquiry> part = parts.get(0);
            if (!startsAt(part, ingress)) {
              return steps.leaf(Step.End.DROP);
            }
            return part.isLeaf() ? steps.leaf(itineraries.plan(part.value(), ingress)) : null;
          };
      if (network.node(ingress).getUp()) {
        graphs.put(ingress, steps.walk(List.of(graph), prune));
      }
    }
    return graphs;
  }

  private int[] roomOf(PacketProgram settings) {
    Map<Optional<String>, Integer> given = new HashMap<>();
    settings.getRoom().forEach(room -> given.put(room.getSwitchId(), room.getRules()));
    return network.topology().getSwitches().stream()
        .mapToInt(
            node -> {
              int stated = node.getRuleCapacity().orElse(Integer.MAX_VALUE);
              int common = given.getOrDefault(Optional.empty(), stated);
              return given.getOrDefault(Optional.of(node.getId()), common);
            })
        .toArray();
  }

  private void requireTransitRoom(List<WantedEntry> entries) {
    Map<String, Long> held =
        entries.stream()
            .filter(entry -> entry.rule().getTable() == TableLayout.TRANSIT)
            .collect(Collectors.groupingBy(WantedEntry::getSwitchId, Collectors.counting()));
    for (Switch node : network.topology().getSwitches()) {
      long needed = held.getOrDefault(node.getId(), 0L);
      if (needed > node.getRuleCapacity().orElse(Integer.MAX_VALUE)) {
        throw new BadInputException(
            "switch %s holds %s tunnel entries, and the program needs %s"
                .formatted(node.getId(), node.getRuleCapacity().orElseThrow(), needed));
      }
    }
  }

  private List<Compilation.RoutePath> routePaths(Itineraries itineraries) {
    Set<Compilation.RoutePath> routes = new LinkedHashSet<>();
    for (Demand demand : itineraries.demands()) {
      List<String> nodes = new ArrayList<>(List.of(demand.route().source()));
      for (Leg leg : demand.legs()) {
        itineraries
            .pathOf(leg)
            .orElseThrow()
            .forEach(link -> nodes.add(network.link(link).getTo()));
      }
      routes.add(new Compilation.RoutePath(demand.route(), nodes));
    }
    return List.copyOf(routes);
  }

  private List<LinkLoad> loadsOf(List<Compilation.RoutePath> routes) {
    long[] rateMbps = new long[network.linkCount()];
    for (Compilation.RoutePath path : routes) {
      for (int link : network.linksOf(path.nodes())) {
        rateMbps[link] += path.route().rateMbps();
      }
    }
    return IntStream.range(0, rateMbps.length)
        .filter(link -> rateMbps[link] > 0)
        .mapToObj(
            link ->
                new LinkLoad(
                    network.link(link).getFrom(),
                    network.link(link).getTo(),
                    (double) rateMbps[link]))
        .toList();
  }

  private List<FlowTest> flowTests(Itineraries itineraries, RuleWriter writer) {
    Diagrams<List<Integer>> lookups = new Diagrams<>(budget);
    Diagrams.Shortcut<Inquiry, List<Integer>> find =
        parts -> {
          Diagram<Inquiry> part = parts.get(0);
          if (!part.isLeaf() && !writer.lookups().isEmpty()) {
            return null;
          }
          Set<Integer> found = new TreeSet<>();
          for (int node = 0; part.isLeaf() && node < network.switchCount(); node++) {
            if (startsAt(part, node)) {
              writer.findLookups(node, itineraries.plan(part.value(), node), found);
            }
          }
          return lookups.leaf(List.copyOf(found));
        };
    return StateRules.flowTests(lookups.walk(List.of(graph), find));
  }

  private List<String> unreachable(Itineraries itineraries) {
    SortedSet<String> causes = new TreeSet<>(itineraries.unreachable());
    for (Inquiry inquiry : graph.values()) {
      for (Route route : inquiry.routes()) {
        if (lacks(route.source()) || !network.node(network.switchNumber(route.source())).getUp()) {
          causes.add(route + ": " + route.source() + " is out of service");
        }
      }
    }
    List<String> listed = new ArrayList<>(causes.stream().limit(MOST_UNREACHABLE_LISTED).toList());
    if (causes.size() > listed.size()) {
      listed.add("and " + (causes.size() - listed.size()) + " more routes");
    }
    return listed;
  }
}
