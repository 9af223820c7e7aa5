package io.interlock.policy.program.network;

import com.google.ortools.sat.BoolVar;
import com.google.ortools.sat.CpModel;
import com.google.ortools.sat.CpSolver;
import com.google.ortools.sat.IntVar;
import com.google.ortools.sat.LinearExpr;
import com.google.ortools.sat.LinearExprBuilder;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.records.PlacementGoal;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Decides which switch along the path makes each header test. A test can be postponed for as long
 * as all its outcomes other than drops share the next hop, and it never comes before its parent in
 * the decision graph. A mixed-integer program chooses among those switches, within each one's rule
 * limit. The solver is skipped if everything fits at the ingress, unless the goal is to balance the
 * tables.
 */
final class HeaderMatchPlacement {
  private static final int MAX_CHOICES = 40_000;

  /** One test, for packets from one ingress. */
  private static final class MovableMatch {
    private final int ingress;
    private final List<RangeToPrefixEncoder.PrefixRule<DecisionDiagram<ProgramForwardingStep>>>
        prefixRules;
    private final List<Integer> sharedLinks;
    private final List<MovableMatch> below;
    private int hops;

    MovableMatch(
        int ingress,
        List<RangeToPrefixEncoder.PrefixRule<DecisionDiagram<ProgramForwardingStep>>> prefixRules,
        List<Integer> sharedLinks,
        List<MovableMatch> below) {
      this.ingress = ingress;
      this.prefixRules = prefixRules;
      this.sharedLinks = sharedLinks;
      this.below = below;
    }
  }

  private final Network network;
  private final SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs;
  private final Map<Integer, Map<DecisionDiagram<ProgramForwardingStep>, MovableMatch>>
      testsByIngress = new HashMap<>();
  private final List<MovableMatch> tests = new ArrayList<>();

  /** Takes the decision graph of each ingress switch. */
  HeaderMatchPlacement(
      Network network,
      SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs,
      CompilerWorkBudget budget) {
    this.network = network;
    this.graphs = graphs;
    long rules = 0;
    for (Map.Entry<Integer, DecisionDiagram<ProgramForwardingStep>> graph : graphs.entrySet()) {
      Map<DecisionDiagram<ProgramForwardingStep>, MovableMatch> known = new HashMap<>();
      testsByIngress.put(graph.getKey(), known);
      for (DecisionDiagram<ProgramForwardingStep> node : graph.getValue().nodes()) {
        if (!node.isLeaf()) {
          MovableMatch test = testOf(graph.getKey(), node, known);
          known.put(node, test);
          tests.add(test);
          rules += test.prefixRules.size();
          ProgramTableLayout.requireWithinRuleLimit(rules, budget);
        }
      }
    }
  }

  /**
   * Places the tests, and gives the steps of each ingress.
   *
   * @param room the most rules for tests on each switch
   */
  SortedMap<Integer, ProgramForwardingStep> place(int[] room, PlacementGoal goal) {
    boolean movable = tests.stream().anyMatch(test -> !test.sharedLinks.isEmpty());
    long[] pinned = rulesAtIngress(test -> test.sharedLinks.isEmpty());
    OptionalInt overfullAtBest = firstOverfullSwitch(room, pinned);
    if (overfullAtBest.isPresent()) {
      throw noRoom(overfullAtBest.getAsInt(), room, pinned, "that cannot be put off");
    }
    long[] early = rulesAtIngress(test -> true);
    OptionalInt overfullAtIngress = firstOverfullSwitch(room, early);
    if (movable && (overfullAtIngress.isPresent() || goal == PlacementGoal.BALANCED)) {
      if (!solve(room, goal) && overfullAtIngress.isPresent()) {
        throw noRoom(
            overfullAtIngress.getAsInt(), room, early, "and no way was found to spread them");
      }
    }
    SortedMap<Integer, ProgramForwardingStep> steps = new TreeMap<>();
    graphs.forEach(
        (ingress, graph) -> steps.put(ingress, stepOf(ingress, graph, 0, new HashMap<>())));
    return steps;
  }

  private static MovableMatch testOf(
      int ingress,
      DecisionDiagram<ProgramForwardingStep> node,
      Map<DecisionDiagram<ProgramForwardingStep>, MovableMatch> known) {
    List<Integer> shared = null;
    List<MovableMatch> below = new ArrayList<>();
    for (DecisionDiagram<ProgramForwardingStep> child : new LinkedHashSet<>(node.children())) {
      MovableMatch test = known.get(child);
      if (test != null) {
        below.add(test);
      }
      if (!child.isAlways(ProgramForwardingStep.End.DROP)) {
        List<Integer> links = test != null ? test.sharedLinks : firstLinks(child.value());
        shared = shared == null ? links : commonStart(shared, links);
      }
    }

    return new MovableMatch(
        ingress, HeaderMatchOrder.prefixRulesOf(node), Objects.requireNonNull(shared), below);
  }

  private static List<Integer> firstLinks(ProgramForwardingStep start) {
    List<Integer> links = new ArrayList<>();
    for (ProgramForwardingStep step = start;
        step instanceof ProgramForwardingStep.Hop hop;
        step = hop.next()) {
      links.add(hop.link());
    }
    return links;
  }

  private static List<Integer> commonStart(List<Integer> one, List<Integer> other) {
    int length = 0;
    while (length < Math.min(one.size(), other.size())
        && one.get(length).equals(other.get(length))) {
      length++;
    }
    return List.copyOf(one.subList(0, length));
  }

  private long[] rulesAtIngress(Predicate<MovableMatch> counted) {
    long[] rules = new long[network.switchCount()];
    tests.stream().filter(counted).forEach(test -> rules[test.ingress] += test.prefixRules.size());
    return rules;
  }

  private static OptionalInt firstOverfullSwitch(int[] room, long[] rules) {
    return IntStream.range(0, room.length).filter(node -> rules[node] > room[node]).findFirst();
  }

  private BadInputException noRoom(int node, int[] room, long[] rules, String why) {
    return new BadInputException(
        "switch %s has room for %s rules of tests, but its packets need %s %s"
            .formatted(network.node(node).getId(), room[node], rules[node], why));
  }

  private boolean solve(int[] room, PlacementGoal goal) {
    long choices = tests.stream().mapToLong(test -> test.sharedLinks.size()).sum();
    if (choices > MAX_CHOICES) {
      throw new BadInputException(
          "the program is too large: its tests have more than " + MAX_CHOICES + " places to go");
    }
    CpModel model = DeterministicConstraintSolver.newModel();
    SortedMap<Integer, LinearExprBuilder> rules = new TreeMap<>();
    Map<MovableMatch, LinearExpr> hops = new LinkedHashMap<>();
    LinearExprBuilder cost = LinearExpr.newBuilder();
    for (MovableMatch test : tests) {
      BoolVar[] places = new BoolVar[test.sharedLinks.size() + 1];
      for (int hop = 0; hop < places.length; hop++) {
        places[hop] = model.newBoolVar("");
        model.addHint(places[hop], hop == 0);
        int node = hop == 0 ? test.ingress : network.to(test.sharedLinks.get(hop - 1));
        rules
            .computeIfAbsent(node, none -> LinearExpr.newBuilder())
            .addTerm(places[hop], test.prefixRules.size());
      }
      model.addExactlyOne(places);
      LinearExpr delay =
          LinearExpr.weightedSum(places, LongStream.range(0, places.length).toArray());
      hops.put(test, delay);
      cost.add(delay);
      test.below.forEach(later -> model.addLessOrEqual(delay, hops.get(later)));
    }
    IntVar fullest = model.newIntVar(0, ProgramTableLayout.MAX_RULES, "");
    rules.forEach(
        (node, held) -> {
          model.addLessOrEqual(held, room[node]);
          model.addLessOrEqual(held, fullest);
        });
    model.minimize(cost.addTerm(fullest, goal == PlacementGoal.BALANCED ? choices + 1 : 0));
    Optional<CpSolver> solution = DeterministicConstraintSolver.solve(model);
    solution.ifPresent(
        found -> hops.forEach((test, delay) -> test.hops = (int) found.value(delay)));
    return solution.isPresent();
  }

  /**
   * The steps for a node of the decision graph, for a packet that has already made some hops from
   * its ingress.
   */
  private ProgramForwardingStep stepOf(
      int ingress,
      DecisionDiagram<ProgramForwardingStep> node,
      int hopsMade,
      Map<MovableMatch, ProgramForwardingStep> made) {
    if (node.isLeaf()) {
      ProgramForwardingStep step = node.value();
      for (int hop = 0;
          hop < hopsMade && step instanceof ProgramForwardingStep.Hop crossed;
          hop++) {
        step = crossed.next();
      }
      return step;
    }
    MovableMatch test =
        Objects.requireNonNull(testsByIngress.getOrDefault(ingress, Map.of()).get(node));
    ProgramForwardingStep placed = made.get(test);
    if (placed == null) {
      placed =
          new ProgramForwardingStep.HeaderMatch(
              node.level(),
              test.prefixRules.stream()
                  .map(rule -> rule.map(child -> stepOf(ingress, child, test.hops, made)))
                  .toList());
      made.put(test, placed);
    }
    return ProgramForwardingStep.along(test.sharedLinks.subList(hopsMade, test.hops), placed);
  }
}
