package io.interlock.update.routing;

import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.FallbackRoutingTable;
import io.interlock.update.forwarding.RoutingEntryFormat;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Matches a target's flows with those on the switches, and gives each new flow a group number and a
 * classifier.
 */
final class InstalledFlowMatcher {
  /**
   * A flow's identity. If its endpoints or its requested DSCP change, it counts as a different
   * flow.
   */
  private record FlowIdentity(String id, String src, String dst, Optional<Integer> dscp) {}

  /** One switch's entries, and the group numbers that are taken there. */
  private static final class IngressSwitch {
    final Map<Integer, FlowIngressEntries> acknowledged;
    final Map<Integer, FlowIngressEntries> expected;
    final Set<Integer> taken = new HashSet<>();
    int lastNumber;

    IngressSwitch(KnownSwitchTables knownTables) {
      acknowledged = FlowIngressEntries.index(knownTables.acknowledged().values());
      expected =
          knownTables.inFlight().isEmpty()
              ? acknowledged
              : FlowIngressEntries.index(knownTables.expected().values());
      taken.addAll(acknowledged.keySet());
      taken.addAll(expected.keySet());
      for (HeldEntry held : knownTables.expected().values()) {
        if (held.entry() instanceof Group group) {
          taken.add(group.getId());
        } else if (held.entry() instanceof Meter meter) {
          taken.add(meter.getId());
        }
      }
    }

    int freeNumber() {
      do {
        lastNumber++;
      } while (taken.contains(lastNumber));
      return lastNumber;
    }

    boolean holds(int number) {
      return acknowledged.containsKey(number) || expected.containsKey(number);
    }
  }

  private final Network network;
  private final FallbackRoutingTable fallback;
  private final Set<String> plannedOnFallback = new HashSet<>();
  private final PlanningSnapshot snapshot;
  private final Map<Integer, IngressSwitch> ingresses = new HashMap<>();
  private final List<List<FieldMatch>> prefixes = new ArrayList<>();
  private final Map<FlowIdentity, FlowNote> notes = new LinkedHashMap<>();
  private final List<IngressFlowState> flows = new ArrayList<>();

  private InstalledFlowMatcher(
      PlanningSnapshot snapshot, FallbackRoutingTable fallback, List<FlowRoute> onFallback) {
    this.fallback = fallback;
    onFallback.forEach(route -> plannedOnFallback.add(route.getId()));
    network = snapshot.network();
    this.snapshot = snapshot;
    for (int node = 0; node < network.switchCount(); node++) {
      prefixes.add(RoutingEntryFormat.prefixes(network, node));
    }
  }

  /**
   * The routes whose source exists, grouped by source and destination, and then the installed flows
   * that are no longer listed. Any other flow must have its entries in place, which keeps its
   * number from being given out.
   */
  static List<IngressFlowState> match(
      PlanningSnapshot snapshot,
      List<FlowNote> oldNotes,
      List<FlowRoute> routes,
      List<FlowRoute> onFallback,
      FallbackRoutingTable fallback) {
    InstalledFlowMatcher matcher = new InstalledFlowMatcher(snapshot, fallback, onFallback);
    for (FlowNote note : oldNotes) {
      if (matcher.network.switchNumber(note.getSrc()) != Network.NONE) {
        matcher.notes.put(key(note), note);
        matcher.ingress(note.getSrc()).taken.add(note.getNumber());
      }
    }
    Map<List<String>, List<FlowRoute>> pairs = new LinkedHashMap<>();
    for (FlowRoute route : routes) {
      if (matcher.network.switchNumber(route.getSrc()) != Network.NONE) {
        pairs
            .computeIfAbsent(List.of(route.getSrc(), route.getDst()), unused -> new ArrayList<>(1))
            .add(route);
      }
    }
    Set<FlowIdentity> listed = new HashSet<>();
    routes.forEach(route -> listed.add(key(route)));
    Map<List<String>, List<FlowNote>> leaving = new LinkedHashMap<>();
    matcher.notes.forEach(
        (key, note) -> {
          if (!listed.contains(key) && matcher.ingress(note.getSrc()).holds(note.getNumber())) {
            leaving.computeIfAbsent(pair(note), unused -> new ArrayList<>(1)).add(note);
          }
        });
    pairs.forEach(
        (pair, siblings) -> matcher.addPair(siblings, leaving.getOrDefault(pair, List.of())));
    leaving
        .values()
        .forEach(notes -> notes.forEach(note -> matcher.add(note, null, note.getOfferedMbps())));
    matcher.linkOverlappingFlows();
    return matcher.flows;
  }

  /**
   * Adds the flows between one pair of switches, and chooses their classifiers. A classifier that
   * an installed rule matches on stays with its flow. Then flows that request a DSCP choose, and
   * then the rest, each keeping its old classifier if it is free.
   */
  private void addPair(List<FlowRoute> routes, List<FlowNote> leaving) {
    FlowClassifiers classifiers = new FlowClassifiers();
    leaving.stream()
        .filter(
            note ->
                expectsRule(note, FlowClassifiers::matchesOnDscp)
                    || hasAcknowledgedRule(note, FlowClassifiers::matchesOnDscp))
        .forEach(classifiers::avoid);
    Map<String, FlowClassifiers.Classifier> classifierByFlow = new HashMap<>();
    String catchAll = null;
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      if (old != null && expectsRule(old, FlowClassifiers::matchesOnDscp)) {
        classifierByFlow.put(route.getId(), classifiers.keep(old));
      }
      if (old != null && expectsRule(old, rule -> !FlowClassifiers.matchesOnDscp(rule))) {
        catchAll = route.getId();
      }
    }
    // An operation in flight that deletes such a rule may yet be lost, and leave it there.
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      if (old != null
          && classifiers.isFree(old)
          && hasAcknowledgedRule(old, FlowClassifiers::matchesOnDscp)) {
        classifierByFlow.put(route.getId(), classifiers.keep(old));
      }
    }
    for (FlowRoute route : routes) {
      if (route.getDscp().isPresent()) {
        classifierByFlow.computeIfAbsent(route.getId(), unused -> classifiers.assign(route));
      }
    }
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      FlowClassifiers.Classifier classifier =
          classifierByFlow.computeIfAbsent(
              route.getId(),
              unused ->
                  old != null && classifiers.isFree(old)
                      ? classifiers.keep(old)
                      : classifiers.assign(route));
      if (catchAll == null && route.getDscp().isEmpty() && classifier.port() == 0) {
        catchAll = route.getId();
      }
      addListed(route, old, classifier, route.getId().equals(catchAll));
    }
  }

  /** Whether the flow has such a rule once the operations in flight have ended. */
  private boolean expectsRule(FlowNote note, Predicate<Rule> kind) {
    FlowIngressEntries expected =
        ingress(note.getSrc()).expected.getOrDefault(note.getNumber(), FlowIngressEntries.NOTHING);
    return expected.rules().stream().anyMatch(kind);
  }

  /** Whether the switch has acknowledged such a rule for the flow. */
  private boolean hasAcknowledgedRule(FlowNote note, Predicate<Rule> kind) {
    FlowIngressEntries acknowledged =
        ingress(note.getSrc())
            .acknowledged
            .getOrDefault(note.getNumber(), FlowIngressEntries.NOTHING);
    return acknowledged.rules().stream().anyMatch(kind);
  }

  private void addListed(
      FlowRoute route,
      @Nullable FlowNote old,
      FlowClassifiers.Classifier classifier,
      boolean catchAll) {
    IngressSwitch ingress = ingress(route.getSrc());
    int number = old == null ? ingress.freeNumber() : old.getNumber();
    double carriedMbps =
        old == null
            ? 0
            : Math.max(
                ingress
                    .acknowledged
                    .getOrDefault(number, FlowIngressEntries.NOTHING)
                    .carriedMbps(old.getOfferedMbps()),
                ingress
                    .expected
                    .getOrDefault(number, FlowIngressEntries.NOTHING)
                    .carriedMbps(old.getOfferedMbps()));
    boolean stated = IngressFlowState.statesDemand(route);
    double offeredMbps =
        stated
            ? route.getDemandMbps().orElseThrow()
            : Math.max(carriedMbps, FlowRates.rateMbps(route.getPaths()));
    // If it stated no demand before, or offers nothing now, it may still send at its old rate.
    boolean maySendOldRate = old != null && (!old.getDemandStated() || offeredMbps == 0);
    FlowNote note =
        new FlowNote(
            route.getId(),
            route.getSrc(),
            route.getDst(),
            route.getDscp().orElse(null),
            number,
            classifier.dscp(),
            classifier.port(),
            catchAll,
            offeredMbps,
            stated);
    add(note, route, maySendOldRate ? Math.max(offeredMbps, carriedMbps) : offeredMbps);
  }

  private void add(FlowNote note, @Nullable FlowRoute route, double startingMbps) {
    IngressSwitch ingress = ingress(note.getSrc());
    int destination = network.switchNumber(note.getDst());
    flows.add(
        new IngressFlowState(
            network,
            note,
            route,
            startingMbps,
            destination == Network.NONE ? List.of() : prefixes.get(destination),
            ingress.acknowledged.getOrDefault(note.getNumber(), FlowIngressEntries.NOTHING),
            ingress.expected.getOrDefault(note.getNumber(), FlowIngressEntries.NOTHING),
            fallback,
            route != null
                && route.getPaths().isEmpty()
                && plannedOnFallback.contains(route.getId())));
  }

  /** Finds each flow's wider and narrower flows. */
  private void linkOverlappingFlows() {
    Map<List<String>, List<IngressFlowState>> wide = new HashMap<>();
    for (IngressFlowState flow : flows) {
      if (flow.note.getPort() == 0) {
        wide.computeIfAbsent(pair(flow.note), unused -> new ArrayList<>(1)).add(flow);
      }
    }
    for (IngressFlowState flow : flows) {
      for (IngressFlowState other : wide.getOrDefault(pair(flow.note), List.of())) {
        if (other.covers(flow)) {
          flow.widerFlows.add(other);
          other.narrowerFlows.add(flow);
        }
      }
    }
  }

  private static List<String> pair(FlowNote note) {
    return List.of(note.getSrc(), note.getDst());
  }

  private static FlowIdentity key(FlowRoute route) {
    return new FlowIdentity(route.getId(), route.getSrc(), route.getDst(), route.getDscp());
  }

  private static FlowIdentity key(FlowNote note) {
    return new FlowIdentity(note.getId(), note.getSrc(), note.getDst(), note.getAskedDscp());
  }

  static boolean isNoteOf(FlowNote note, FlowRoute route) {
    return key(note).equals(key(route));
  }

  private IngressSwitch ingress(String switchId) {
    return ingresses.computeIfAbsent(
        network.switchNumber(switchId),
        node -> new IngressSwitch(snapshot.switchTables().get(node)));
  }
}
