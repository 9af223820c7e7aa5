package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.PrefixCover;
import io.interlock.policy.program.language.Budget;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.StateLookup;
import io.interlock.records.program.VerdictBranch;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.Matches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Turns forwarding steps into switch rules. Within a switch, metadata records which test a packet
 * has reached. Between switches a tag records it. The tag is popped before a test, since an MPLS
 * label hides the IP header.
 *
 * <p>Metadata values and tags are both assigned by a hash of everything that follows. So equal
 * tests on a switch are written once, and a new version of the program modifies no existing rule
 * except the entry rules.
 */
final class RuleWriter {
  private static final int TRANSIT_PRIORITY = 100;

  /** Above the rule with which a bridge drops other tagged packets from an edge port. */
  private static final int RETURN_PRIORITY = 0x9000;

  /** A step on a switch, for a packet that came in by a port. */
  private record Place(int node, int inPort, Step step) {
    Place then(Step next) {
      return new Place(node, inPort, next);
    }
  }

  /** A content hash on one switch. */
  private record Named(int node, long name) {}

  private final Network network;
  private final Tags tags;
  private final Budget budget;
  private final Naming naming = new Naming();
  private final Map<Place, Long> metadata = new HashMap<>();
  private final Map<Place, Integer> tagged = new HashMap<>();
  private final Set<Named> written = new HashSet<>();
  private final List<WantedEntry> entries = new ArrayList<>();
  private final List<StateLookup> lookups = new ArrayList<>();
  private final Map<Named, Integer> lookupNumbers = new HashMap<>();
  private int tests;

  RuleWriter(Network network, Tags tags, Budget budget) {
    this.network = network;
    this.tags = tags;
    this.budget = budget;
  }

  /**
   * Adds the input port to a match if the actions output to that port. A packet can be sent back
   * out of its input port only by a rule that matches the port.
   */
  static List<FieldMatch> matchFor(List<FieldMatch> tests, int inPort, List<Action> actions) {
    return turnsBack(inPort, actions)
        ? Stream.concat(Stream.of(Matches.exact(Field.IN_PORT, inPort)), tests.stream()).toList()
        : tests;
  }

  /**
   * Generates the entry rule of one ingress switch, and all the rules that its packets need
   * afterwards.
   */
  void enter(int ingress, Step first) {
    List<FieldMatch> match = List.of(atEdge(ingress), Matches.exact(Field.TAG, 0));
    Rule rule =
        new Rule(TableLayout.PROGRAM, 1, match, actions(fromEdge(ingress, first), false), 0);
    entries.add(new WantedEntry(idOf(ingress), rule, ProgramTables.ENTRY_PHASE));
  }

  List<WantedEntry> entries() {
    return entries;
  }

  List<StateLookup> lookups() {
    return lookups;
  }

  int testCount() {
    return tests;
  }

  /**
   * Collects the numbers of the verdict lookups that some steps can reach. The steps must already
   * have their rules, and must contain no header test.
   */
  void findLookups(int ingress, Step first, Set<Integer> found) {
    findLookups(fromEdge(ingress, first), found);
  }

  private void findLookups(Place place, Set<Integer> found) {
    if (place.step() instanceof Step.Hop hop) {
      findLookups(across(hop), found);
    } else if (place.step() instanceof Step.Visit visit) {
      findLookups(fromEdge(place.node(), visit.next()), found);
    } else if (place.step() instanceof Step.Lookup lookup
        && found.add(lookupNumbers.get(new Named(place.node(), metadataOf(place))))) {
      lookup.branches().values().forEach(next -> findLookups(place.then(next), found));
      findLookups(place.then(lookup.otherwise()), found);
      findLookups(place.then(lookup.unknown()), found);
    }
  }

  private List<Action> actions(Place place, boolean hasTag) {
    Step step = place.step();
    if (step instanceof Step.Hop hop) {
      return send(tagOf(across(hop)), network.link(hop.link()).getFromPort().orElseThrow(), hasTag);
    }
    if (step instanceof Step.Visit) {
      return send(tagOf(place), edgePort(place.node()), hasTag);
    }
    List<Action> actions =
        new ArrayList<>(hasTag ? List.of(act(ActionKind.POP_TAG, 0)) : List.of());
    if (step == Step.End.DELIVER) {
      actions.add(act(ActionKind.OUTPUT, edgePort(place.node())));
    } else if (step == Step.End.NORMAL) {
      actions.add(act(ActionKind.GOTO_TABLE, TableLayout.INGRESS));
    } else if (step != Step.End.DROP) {
      actions.add(new Action(ActionKind.SET_FIELD, metadataOf(place), Field.METADATA));
      actions.add(act(ActionKind.GOTO_TABLE, tableOf(step)));
    }
    return actions;
  }

  private static List<Action> send(long tag, int port, boolean hasTag) {
    Action mark =
        hasTag ? new Action(ActionKind.SET_FIELD, tag, Field.TAG) : act(ActionKind.PUSH_TAG, tag);
    return List.of(mark, act(ActionKind.OUTPUT, port));
  }

  /**
   * The tag that makes a switch take a step. For a middlebox visit, the packet keeps the tag on its
   * way to the middlebox and back.
   */
  private int tagOf(Place place) {
    Integer known = tagged.get(place);
    if (known != null) {
      return known;
    }
    int node = place.node();
    List<Action> onArrival =
        place.step() instanceof Step.Visit
            ? List.of(act(ActionKind.OUTPUT, edgePort(node)))
            : actions(place, true);
    List<Action> onReturn =
        place.step() instanceof Step.Visit visit
            ? actions(fromEdge(node, visit.next()), true)
            : List.of();
    long content = absorb(place, onArrival).add(onReturn).name();
    int tag = tags.tagFor(idOf(node), content);
    if (written.add(new Named(node, content))) {
      FieldMatch match = Matches.exact(Field.TAG, tag);
      if (place.inPort() != edgePort(node)) {
        add(place, TableLayout.TRANSIT, TRANSIT_PRIORITY, List.of(match), onArrival);
      }
      if (!onReturn.isEmpty()) {
        add(
            node,
            new Rule(
                TableLayout.TRANSIT, RETURN_PRIORITY, List.of(atEdge(node), match), onReturn, 0));
      }
    }
    tagged.put(place, tag);
    return tag;
  }

  private long metadataOf(Place place) {
    Long known = metadata.get(place);
    if (known == null) {
      known =
          place.step() instanceof Step.Test test
              ? write(place, test)
              : write(place, (Step.Lookup) place.step());
      metadata.put(place, known);
    }
    return known;
  }

  private long write(Place place, Step.Test test) {
    List<PrefixCover.Cover<List<Action>>> covers =
        test.covers().stream()
            .map(cover -> cover.map(next -> actions(place.then(next), false)))
            .toList();
    covers.forEach(cover -> absorb(place, cover.outcome()).add(cover.bits()).add(cover.length()));
    long name = naming.add(tableOf(test)).name();
    if (written.add(new Named(place.node(), name))) {
      tests++;
      FieldMatch here = Matches.exact(Field.METADATA, name);
      for (PrefixCover.Cover<List<Action>> cover : covers) {
        List<FieldMatch> match = cover.length() == 0 ? List.of(here) : List.of(here, cover.match());
        add(place, tableOf(test), cover.length() + 1, match, cover.outcome());
      }
    }
    return name;
  }

  private long write(Place place, Step.Lookup lookup) {
    List<VerdictBranch> branches = new ArrayList<>();
    lookup
        .branches()
        .forEach(
            (word, next) ->
                branches.add(new VerdictBranch(word, actions(place.then(next), false))));
    List<Action> otherwise = actions(place.then(lookup.otherwise()), false);
    List<Action> unknown = actions(place.then(lookup.unknown()), false);
    int table = tableOf(lookup);
    branches.forEach(branch -> absorb(place, branch.getActions()).add(branch.getWord()));
    absorb(place, otherwise);
    long name = absorb(place, unknown).add(lookup.middlebox()).add(table).name();
    if (written.add(new Named(place.node(), name))) {
      add(place, table, 1, List.of(Matches.exact(Field.METADATA, name)), unknown);
      lookupNumbers.put(new Named(place.node(), name), lookups.size());
      lookups.add(
          new StateLookup(
              idOf(place.node()),
              table,
              name,
              place.inPort(),
              lookup.middlebox(),
              branches,
              otherwise));
    }
    return name;
  }

  /**
   * Adds actions to the running hash, with whether they send the packet back out of its input port.
   */
  private Naming absorb(Place place, List<Action> actions) {
    return naming.add(actions).add(turnsBack(place.inPort(), actions) ? 1 : 0);
  }

  private static boolean turnsBack(int inPort, List<Action> actions) {
    return actions.contains(act(ActionKind.OUTPUT, inPort));
  }

  private static int tableOf(Step step) {
    return step instanceof Step.Test test
        ? ProgramTables.FIRST_FIELD_TABLE + test.level()
        : ProgramTables.FIRST_STATE_TABLE + ((Step.Lookup) step).depth();
  }

  private void add(
      Place place, int table, int priority, List<FieldMatch> tests, List<Action> actions) {
    add(
        place.node(),
        new Rule(table, priority, matchFor(tests, place.inPort(), actions), actions, 0));
  }

  private void add(int node, Rule rule) {
    entries.add(new WantedEntry(idOf(node), rule, ProgramTables.BODY_PHASE));
    ProgramTables.requireFew(entries.size(), budget);
  }

  private Place across(Step.Hop hop) {
    int inPort = network.link(hop.link()).getToPort().orElseThrow();
    return new Place(network.to(hop.link()), inPort, hop.next());
  }

  private Place fromEdge(int node, Step step) {
    return new Place(node, edgePort(node), step);
  }

  private FieldMatch atEdge(int node) {
    return Matches.exact(Field.IN_PORT, edgePort(node));
  }

  private int edgePort(int node) {
    return network.node(node).getEdgePort().orElseThrow();
  }

  private String idOf(int node) {
    return network.node(node).getId();
  }

  private static Action act(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }
}
