package io.interlock.update.routing;

import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Flows;
import io.interlock.schemas.network.Network;
import io.interlock.update.forwarding.Layout;
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.SwitchImage;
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

/** Matches a target's flows with those on the switches, and gives new ones a group and a mark. */
final class FlowBook {
  /** A flow whose ends or DSCP change is another flow. */
  private record Key(String id, String src, String dst, Optional<Integer> dscp) {}

  /** One switch's entries, and the group numbers that are taken there. */
  private static final class Ingress {
    final Map<Integer, Installed> acknowledged;
    final Map<Integer, Installed> expected;
    final Set<Integer> taken = new HashSet<>();
    int lastNumber;

    Ingress(SwitchImage image) {
      acknowledged = Installed.index(image.acknowledged().values());
      expected =
          image.inFlight().isEmpty() ? acknowledged : Installed.index(image.expected().values());
      taken.addAll(acknowledged.keySet());
      taken.addAll(expected.keySet());
      for (HeldEntry held : image.expected().values()) {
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
  private final List<Ingress> ingresses;
  private final List<List<FieldMatch>> prefixes = new ArrayList<>();
  private final Map<Key, FlowNote> notes = new LinkedHashMap<>();
  private final List<Flow> flows = new ArrayList<>();

  private FlowBook(Situation situation) {
    network = situation.network();
    ingresses = situation.images().stream().map(Ingress::new).toList();
    for (int node = 0; node < network.switchCount(); node++) {
      prefixes.add(Layout.prefixes(network, node));
    }
  }

  /** The target's flows whose source exists, pair by pair, and then those that it drops. */
  static List<Flow> open(Situation situation, List<FlowNote> oldNotes, List<FlowRoute> routes) {
    FlowBook book = new FlowBook(situation);
    for (FlowNote note : oldNotes) {
      int node = book.network.switchNumber(note.getSrc());
      if (node != Network.NONE) {
        book.notes.put(
            new Key(note.getId(), note.getSrc(), note.getDst(), note.getAskedDscp()), note);
        book.ingresses.get(node).taken.add(note.getNumber());
      }
    }
    Map<List<String>, List<FlowRoute>> pairs = new LinkedHashMap<>();
    for (FlowRoute route : routes) {
      if (book.network.switchNumber(route.getSrc()) != Network.NONE) {
        pairs
            .computeIfAbsent(List.of(route.getSrc(), route.getDst()), unused -> new ArrayList<>(1))
            .add(route);
      }
    }
    Set<Key> listed = new HashSet<>();
    routes.forEach(route -> listed.add(key(route)));
    Map<List<String>, List<FlowNote>> leaving = new LinkedHashMap<>();
    book.notes.forEach(
        (key, note) -> {
          if (!listed.contains(key) && book.ingress(note.getSrc()).holds(note.getNumber())) {
            leaving.computeIfAbsent(pair(note), unused -> new ArrayList<>(1)).add(note);
          }
        });
    pairs.forEach(
        (pair, siblings) -> book.addPair(siblings, leaving.getOrDefault(pair, List.of())));
    leaving
        .values()
        .forEach(notes -> notes.forEach(note -> book.add(note, null, note.getOfferedMbps())));
    book.relateSiblings();
    return book.flows;
  }

  /**
   * A mark that a rule tests stays with its flow. After those, flows that ask for a DSCP choose
   * before the rest, and a flow keeps its old mark if it can.
   */
  private void addPair(List<FlowRoute> routes, List<FlowNote> leaving) {
    Marks marks = new Marks();
    leaving.stream()
        .filter(note -> holdsRule(note, Marks::testsMark) || heldRule(note, Marks::testsMark))
        .forEach(marks::avoid);
    Map<String, Marks.Mark> marked = new HashMap<>();
    String catchAll = null;
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      if (old != null && holdsRule(old, Marks::testsMark)) {
        marked.put(route.getId(), marks.keep(old));
      }
      if (old != null && holdsRule(old, rule -> !Marks.testsMark(rule))) {
        catchAll = route.getId();
      }
    }
    // An operation in flight that deletes such a rule may yet be lost, and leave it there.
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      if (old != null && marks.isFree(old) && heldRule(old, Marks::testsMark)) {
        marked.put(route.getId(), marks.keep(old));
      }
    }
    for (FlowRoute route : routes) {
      if (route.getDscp().isPresent()) {
        marked.computeIfAbsent(route.getId(), unused -> marks.assign(route));
      }
    }
    for (FlowRoute route : routes) {
      FlowNote old = notes.get(key(route));
      Marks.Mark mark =
          marked.computeIfAbsent(
              route.getId(),
              unused -> old != null && marks.isFree(old) ? marks.keep(old) : marks.assign(route));
      if (catchAll == null && route.getDscp().isEmpty() && mark.port() == 0) {
        catchAll = route.getId();
      }
      addListed(route, old, mark, route.getId().equals(catchAll));
    }
  }

  private boolean holdsRule(FlowNote note, Predicate<Rule> kind) {
    Installed expected =
        ingress(note.getSrc()).expected.getOrDefault(note.getNumber(), Installed.NOTHING);
    return expected.rules().stream().anyMatch(kind);
  }

  /** The same before the operations in flight. */
  private boolean heldRule(FlowNote note, Predicate<Rule> kind) {
    Installed acknowledged =
        ingress(note.getSrc()).acknowledged.getOrDefault(note.getNumber(), Installed.NOTHING);
    return acknowledged.rules().stream().anyMatch(kind);
  }

  private void addListed(
      FlowRoute route, @Nullable FlowNote old, Marks.Mark mark, boolean catchAll) {
    Ingress ingress = ingress(route.getSrc());
    int number = old == null ? ingress.freeNumber() : old.getNumber();
    double carriedMbps =
        old == null
            ? 0
            : Math.max(
                ingress
                    .acknowledged
                    .getOrDefault(number, Installed.NOTHING)
                    .carriedMbps(old.getOfferedMbps()),
                ingress
                    .expected
                    .getOrDefault(number, Installed.NOTHING)
                    .carriedMbps(old.getOfferedMbps()));
    boolean stated = Flow.statesDemand(route);
    double offeredMbps =
        stated
            ? route.getDemandMbps().orElseThrow()
            : Math.max(carriedMbps, Flows.rateMbps(route.getPaths()));
    // A flow that gave no demand, or that now gives none at all, may be sending as much as before.
    boolean asBefore = old != null && (!old.getDemandStated() || offeredMbps == 0);
    FlowNote note =
        new FlowNote(
            route.getId(),
            route.getSrc(),
            route.getDst(),
            route.getDscp().orElse(null),
            number,
            mark.dscp(),
            mark.port(),
            catchAll,
            offeredMbps,
            stated);
    add(note, route, asBefore ? Math.max(offeredMbps, carriedMbps) : offeredMbps);
  }

  private void add(FlowNote note, @Nullable FlowRoute route, double startingMbps) {
    Ingress ingress = ingress(note.getSrc());
    int destination = network.switchNumber(note.getDst());
    flows.add(
        new Flow(
            network,
            note,
            route,
            startingMbps,
            destination == Network.NONE ? List.of() : prefixes.get(destination),
            ingress.acknowledged.getOrDefault(note.getNumber(), Installed.NOTHING),
            ingress.expected.getOrDefault(note.getNumber(), Installed.NOTHING)));
  }

  private void relateSiblings() {
    Map<List<String>, List<Flow>> wide = new HashMap<>();
    for (Flow flow : flows) {
      if (flow.note.getPort() == 0) {
        wide.computeIfAbsent(pair(flow.note), unused -> new ArrayList<>(1)).add(flow);
      }
    }
    for (Flow flow : flows) {
      for (Flow other : wide.getOrDefault(pair(flow.note), List.of())) {
        if (other.covers(flow)) {
          flow.wider.add(other);
          other.narrower.add(flow);
        }
      }
    }
  }

  private static List<String> pair(FlowNote note) {
    return List.of(note.getSrc(), note.getDst());
  }

  private static Key key(FlowRoute route) {
    return new Key(route.getId(), route.getSrc(), route.getDst(), route.getDscp());
  }

  private Ingress ingress(String switchId) {
    return ingresses.get(network.switchNumber(switchId));
  }
}
