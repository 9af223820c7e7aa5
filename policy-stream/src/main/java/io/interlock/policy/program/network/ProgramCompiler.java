package io.interlock.policy.program.network;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramSourcePosition;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Forward;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Route;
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
  private static final int MAX_ROUTES_LISTED = 100;

  private final ProgramAnalysis analysis;
  private final Network network;
  private final CompilerWorkBudget budget = new CompilerWorkBudget();
  private final ProgramPathFinder paths;
  private final DecisionDiagram<MiddleboxVerdictTree> graph;

  /** For each node of the graph, the switches where its packets can start a route. */
  private final Map<DecisionDiagram<MiddleboxVerdictTree>, BitSet> sources = new HashMap<>();

  /** A route through a switch that the network lacks counts as one that has no path. */
  public ProgramCompiler(ProgramAnalysis analysis, Network network) {
    this.analysis = analysis;
    this.network = network;
    analysis.decisions().values().forEach(ProgramCompiler::requireRoutable);
    paths = new ProgramPathFinder(network, budget);
    graph = MiddleboxVerdictTreeBuilder.of(analysis, budget);
    graph.nodes().forEach(node -> sources.put(node, sourcesOf(node)));
  }

  /**
   * Refuses a program whose routes, middleboxes or per-switch rule limits name a switch that the
   * network lacks.
   */
  public ProgramCompiler requireKnownSwitches(PacketProgram settings) {
    for (ProgramPacketDecision decision : analysis.decisions().values()) {
      decision
          .middleboxes()
          .forEach(middlebox -> requireSwitch(middlebox.name(), " to hold this middlebox"));
      if (decision.result() instanceof Route route) {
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
  public ProgramCompilationResult compile(PacketProgram settings, List<Label> inUse) {
    ServiceChainPlanner chainPlanner = new ServiceChainPlanner(network, paths, Map.of(), budget);
    SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs =
        graphsByIngress(chainPlanner);
    if (chainPlanner.demands().stream().anyMatch(demand -> !demand.route().shortest())) {
      Set<String> middleboxes =
          analysis.middleboxes().stream().map(Middlebox::name).collect(Collectors.toSet());
      Map<ProgramRouteLeg, List<Integer>> chosen =
          MaxThroughputPathSelector.choose(network, paths, chainPlanner.demands(), middleboxes);
      chainPlanner = new ServiceChainPlanner(network, paths, chosen, budget);
      graphs = graphsByIngress(chainPlanner);
    }
    int[] room = roomOf(settings);
    if (settings.getPlacement() == PlacementGoal.EARLY) {
      graphs = HeaderMatchOrder.cheapest(graphs, room);
    }
    ProgramTagAllocator tags = new ProgramTagAllocator(inUse);
    ProgramRuleGenerator writer = new ProgramRuleGenerator(network, tags, budget);
    new HeaderMatchPlacement(network, graphs, budget)
        .place(room, settings.getPlacement())
        .forEach(writer::addIngress);
    requireTransitRoom(writer.entries());
    List<ProgramCompilationResult.RoutePath> routes = routePaths(chainPlanner);
    CompiledProgram compiled =
        new CompiledProgram(
            writer.entries(),
            loadsOf(routes),
            tags.used(),
            writer.lookups(),
            flowTests(chainPlanner, writer),
            unreachable(chainPlanner));
    return new ProgramCompilationResult(
        compiled, routes, writer.testCount(), shortened(chainPlanner.usage().routesOnDrains()));
  }

  private static void requireRoutable(ProgramPacketDecision decision) {
    if (decision.result() instanceof Forward forward) {
      throw new BadInputException(
          forward + " is for one switch; in a network, return opt(...) or any(...)");
    }
    if (decision.result() == Constant.NORMAL && !decision.middleboxes().isEmpty()) {
      throw new BadInputException(
          "a packet that "
              + decision.middleboxes().get(0).name()
              + " handles cannot end in NORMAL");
    }
  }

  private void requireSwitch(String name, String purpose) {
    if (lacks(name)) {
      ProgramSourcePosition place = analysis.program().strings().get(name);
      throw place == null
          ? new BadInputException("a verdict can be any word, so it cannot name a switch")
          : place.error("the network has no switch \"" + name + "\"" + purpose);
    }
  }

  private boolean lacks(String switchId) {
    return network.switchNumber(switchId) == Network.NONE;
  }

  private BitSet sourcesOf(DecisionDiagram<MiddleboxVerdictTree> node) {
    BitSet found = new BitSet();
    node.children().forEach(child -> found.or(sources.get(child)));
    if (node.isAlways(new MiddleboxVerdictTree.ResultLeaf(Constant.NORMAL))) {
      found.set(0, network.switchCount());
    } else if (node.isLeaf()) {
      node.value().routes().stream()
          .filter(route -> !lacks(route.source()))
          .forEach(route -> found.set(network.switchNumber(route.source())));
    }
    return found;
  }

  private boolean startsAt(DecisionDiagram<MiddleboxVerdictTree> node, int ingress) {
    return Objects.requireNonNull(sources.get(node)).get(ingress) && network.node(ingress).getUp();
  }

  /**
   * The decision graph of each ingress switch. Routes that start elsewhere become drops, and tests
   * that then make no difference are removed.
   */
  private SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphsByIngress(
      ServiceChainPlanner chainPlanner) {
    DecisionDiagramFactory<ProgramForwardingStep> steps = new DecisionDiagramFactory<>(budget);
    SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs = new TreeMap<>();
    for (int node = 0; node < network.switchCount(); node++) {
      int ingress = node;
      budget.workingOn(null);
      DecisionDiagramFactory.BaseCase<MiddleboxVerdictTree, ProgramForwardingStep> prune =
          parts -> {
            DecisionDiagram<MiddleboxVerdictTree> part = parts.get(0);
            if (!startsAt(part, ingress)) {
              return steps.leaf(ProgramForwardingStep.End.DROP);
            }
            return part.isLeaf() ? steps.leaf(chainPlanner.plan(part.value(), ingress)) : null;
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

  private List<ProgramCompilationResult.RoutePath> routePaths(ServiceChainPlanner chainPlanner) {
    Set<ProgramCompilationResult.RoutePath> routes = new LinkedHashSet<>();
    for (ProgramRouteDemand demand : chainPlanner.demands()) {
      List<String> nodes = new ArrayList<>(List.of(demand.route().source()));
      for (ProgramRouteLeg leg : demand.legs()) {
        chainPlanner
            .pathOf(leg)
            .orElseThrow()
            .forEach(link -> nodes.add(network.link(link).getTo()));
      }
      routes.add(new ProgramCompilationResult.RoutePath(demand.route(), nodes));
    }
    return List.copyOf(routes);
  }

  private List<LinkLoad> loadsOf(List<ProgramCompilationResult.RoutePath> routes) {
    long[] rateMbps = new long[network.linkCount()];
    for (ProgramCompilationResult.RoutePath path : routes) {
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

  private List<FlowTest> flowTests(ServiceChainPlanner chainPlanner, ProgramRuleGenerator writer) {
    DecisionDiagramFactory<List<Integer>> lookups = new DecisionDiagramFactory<>(budget);
    DecisionDiagramFactory.BaseCase<MiddleboxVerdictTree, List<Integer>> find =
        parts -> {
          DecisionDiagram<MiddleboxVerdictTree> part = parts.get(0);
          if (!part.isLeaf() && !writer.lookups().isEmpty()) {
            return null;
          }
          Set<Integer> found = new TreeSet<>();
          for (int node = 0; part.isLeaf() && node < network.switchCount(); node++) {
            if (startsAt(part, node)) {
              writer.findLookups(node, chainPlanner.plan(part.value(), node), found);
            }
          }
          return lookups.leaf(List.copyOf(found));
        };
    return MiddleboxVerdictRules.flowTests(lookups.walk(List.of(graph), find));
  }

  private List<String> unreachable(ServiceChainPlanner chainPlanner) {
    SortedSet<String> causes = new TreeSet<>(chainPlanner.unreachable());
    for (MiddleboxVerdictTree verdictTree : graph.values()) {
      for (Route route : verdictTree.routes()) {
        if (lacks(route.source()) || !network.node(network.switchNumber(route.source())).getUp()) {
          causes.add(route + ": " + route.source() + " is out of service");
        }
      }
    }
    return shortened(causes);
  }

  private static List<String> shortened(SortedSet<String> causes) {
    List<String> listed = new ArrayList<>(causes.stream().limit(MAX_ROUTES_LISTED).toList());
    if (causes.size() > listed.size()) {
      listed.add("and " + (causes.size() - listed.size()) + " more routes");
    }
    return listed;
  }
}
