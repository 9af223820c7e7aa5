package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.StateLookup;
import io.interlock.records.program.VerdictBranch;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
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
final class ProgramRuleGenerator {
  private static final int TRANSIT_PRIORITY = 100;

  /** Above the rule with which a bridge drops other tagged packets from an edge port. */
  private static final int RETURN_PRIORITY = 0x9000;

  /** A step on a switch, for a packet that came in by a port. */
  private record StepAtSwitch(int node, int inPort, ProgramForwardingStep step) {
    StepAtSwitch then(ProgramForwardingStep next) {
      return new StepAtSwitch(node, inPort, next);
    }
  }

  /** A content hash on one switch. */
  private record HashOnSwitch(int node, long hash) {}

  private final Network network;
  private final ProgramTagAllocator tags;
  private final CompilerWorkBudget budget;
  private final RuleContentHasher hasher = new RuleContentHasher();
  private final Map<StepAtSwitch, Long> metadata = new HashMap<>();
  private final Map<StepAtSwitch, Integer> tagged = new HashMap<>();
  private final Set<HashOnSwitch> written = new HashSet<>();
  private final List<WantedEntry> entries = new ArrayList<>();
  private final List<StateLookup> lookups = new ArrayList<>();
  private final Map<HashOnSwitch, Integer> lookupNumbers = new HashMap<>();
  private int tests;

  ProgramRuleGenerator(Network network, ProgramTagAllocator tags, CompilerWorkBudget budget) {
    this.network = network;
    this.tags = tags;
    this.budget = budget;
  }

  /**
   * Adds the input port to a match if the actions output to that port. A packet can be sent back
   * out of its input port only by a rule that matches the port.
   */
  static List<FieldMatch> matchFor(List<FieldMatch> tests, int inPort, List<Action> actions) {
    return outputsToInPort(inPort, actions)
        ? Stream.concat(Stream.of(FieldMatches.exact(Field.IN_PORT, inPort)), tests.stream())
            .toList()
        : tests;
  }

  /**
   * Generates the entry rule of one ingress switch, and all the rules that its packets need
   * afterwards.
   */
  void addIngress(int ingress, ProgramForwardingStep first) {
    List<FieldMatch> match = List.of(atEdge(ingress), FieldMatches.exact(Field.TAG, 0));
    Rule rule =
        new Rule(TableLayout.PROGRAM, 1, match, actions(fromEdge(ingress, first), false), 0);
    entries.add(new WantedEntry(idOf(ingress), rule, ProgramTableLayout.ENTRY_PHASE));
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
  void findLookups(int ingress, ProgramForwardingStep first, Set<Integer> found) {
    findLookups(fromEdge(ingress, first), found);
  }

  private void findLookups(StepAtSwitch place, Set<Integer> found) {
    if (place.step() instanceof ProgramForwardingStep.Hop hop) {
      findLookups(across(hop), found);
    } else if (place.step() instanceof ProgramForwardingStep.MiddleboxVisit visit) {
      findLookups(fromEdge(place.node(), visit.next()), found);
    } else if (place.step() instanceof ProgramForwardingStep.VerdictLookup lookup
        && found.add(lookupNumbers.get(new HashOnSwitch(place.node(), metadataOf(place))))) {
      lookup.branches().values().forEach(next -> findLookups(place.then(next), found));
      findLookups(place.then(lookup.otherwise()), found);
      findLookups(place.then(lookup.unknown()), found);
    }
  }

  private List<Action> actions(StepAtSwitch place, boolean hasTag) {
    ProgramForwardingStep step = place.step();
    if (step instanceof ProgramForwardingStep.Hop hop) {
      return send(tagOf(across(hop)), network.link(hop.link()).getFromPort().orElseThrow(), hasTag);
    }
    if (step instanceof ProgramForwardingStep.MiddleboxVisit) {
      return send(tagOf(place), edgePort(place.node()), hasTag);
    }
    List<Action> actions =
        new ArrayList<>(hasTag ? List.of(action(ActionKind.POP_TAG, 0)) : List.of());
    if (step == ProgramForwardingStep.End.DELIVER) {
      actions.add(action(ActionKind.OUTPUT, edgePort(place.node())));
    } else if (step == ProgramForwardingStep.End.NORMAL) {
      actions.add(action(ActionKind.GOTO_TABLE, TableLayout.INGRESS));
    } else if (step != ProgramForwardingStep.End.DROP) {
      actions.add(new Action(ActionKind.SET_FIELD, metadataOf(place), Field.METADATA));
      actions.add(action(ActionKind.GOTO_TABLE, tableOf(step)));
    }
    return actions;
  }

  private static List<Action> send(long tag, int port, boolean hasTag) {
    Action mark =
        hasTag
            ? new Action(ActionKind.SET_FIELD, tag, Field.TAG)
            : action(ActionKind.PUSH_TAG, tag);
    return List.of(mark, action(ActionKind.OUTPUT, port));
  }

  /**
   * The tag that makes a switch take a step. For a middlebox visit, the packet keeps the tag on its
   * way to the middlebox and back.
   */
  private int tagOf(StepAtSwitch place) {
    Integer known = tagged.get(place);
    if (known != null) {
      return known;
    }
    int node = place.node();
    List<Action> onArrival =
        place.step() instanceof ProgramForwardingStep.MiddleboxVisit
            ? List.of(action(ActionKind.OUTPUT, edgePort(node)))
            : actions(place, true);
    List<Action> onReturn =
        place.step() instanceof ProgramForwardingStep.MiddleboxVisit visit
            ? actions(fromEdge(node, visit.next()), true)
            : List.of();
    long content = hashActions(place, onArrival).add(onReturn).finish();
    int tag = tags.tagFor(idOf(node), content);
    if (written.add(new HashOnSwitch(node, content))) {
      FieldMatch match = FieldMatches.exact(Field.TAG, tag);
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

  private long metadataOf(StepAtSwitch place) {
    Long known = metadata.get(place);
    if (known == null) {
      known =
          place.step() instanceof ProgramForwardingStep.HeaderMatch test
              ? write(place, test)
              : write(place, (ProgramForwardingStep.VerdictLookup) place.step());
      metadata.put(place, known);
    }
    return known;
  }

  private long write(StepAtSwitch place, ProgramForwardingStep.HeaderMatch test) {
    List<RangeToPrefixEncoder.PrefixRule<List<Action>>> prefixRules =
        test.prefixRules().stream()
            .map(prefixRule -> prefixRule.map(next -> actions(place.then(next), false)))
            .toList();
    prefixRules.forEach(
        prefixRule ->
            hashActions(place, prefixRule.outcome())
                .add(prefixRule.bits())
                .add(prefixRule.length()));
    long hash = hasher.add(tableOf(test)).finish();
    if (written.add(new HashOnSwitch(place.node(), hash))) {
      tests++;
      FieldMatch here = FieldMatches.exact(Field.METADATA, hash);
      for (RangeToPrefixEncoder.PrefixRule<List<Action>> prefixRule : prefixRules) {
        List<FieldMatch> match =
            prefixRule.length() == 0 ? List.of(here) : List.of(here, prefixRule.match());
        add(place, tableOf(test), prefixRule.length() + 1, match, prefixRule.outcome());
      }
    }
    return hash;
  }

  private long write(StepAtSwitch place, ProgramForwardingStep.VerdictLookup lookup) {
    List<VerdictBranch> branches = new ArrayList<>();
    lookup
        .branches()
        .forEach(
            (word, next) ->
                branches.add(new VerdictBranch(word, actions(place.then(next), false))));
    List<Action> otherwise = actions(place.then(lookup.otherwise()), false);
    List<Action> unknown = actions(place.then(lookup.unknown()), false);
    int table = tableOf(lookup);
    branches.forEach(branch -> hashActions(place, branch.getActions()).add(branch.getWord()));
    hashActions(place, otherwise);
    long hash = hashActions(place, unknown).add(lookup.middlebox()).add(table).finish();
    if (written.add(new HashOnSwitch(place.node(), hash))) {
      add(place, table, 1, List.of(FieldMatches.exact(Field.METADATA, hash)), unknown);
      lookupNumbers.put(new HashOnSwitch(place.node(), hash), lookups.size());
      lookups.add(
          new StateLookup(
              idOf(place.node()),
              table,
              hash,
              place.inPort(),
              lookup.middlebox(),
              branches,
              otherwise));
    }
    return hash;
  }

  /**
   * Adds actions to the running hash, with whether they send the packet back out of its input port.
   */
  private RuleContentHasher hashActions(StepAtSwitch place, List<Action> actions) {
    return hasher.add(actions).add(outputsToInPort(place.inPort(), actions) ? 1 : 0);
  }

  private static boolean outputsToInPort(int inPort, List<Action> actions) {
    return actions.contains(action(ActionKind.OUTPUT, inPort));
  }

  private static int tableOf(ProgramForwardingStep step) {
    return step instanceof ProgramForwardingStep.HeaderMatch test
        ? ProgramTableLayout.FIRST_FIELD_TABLE + test.level()
        : ProgramTableLayout.FIRST_STATE_TABLE
            + ((ProgramForwardingStep.VerdictLookup) step).depth();
  }

  private void add(
      StepAtSwitch place, int table, int priority, List<FieldMatch> tests, List<Action> actions) {
    add(
        place.node(),
        new Rule(table, priority, matchFor(tests, place.inPort(), actions), actions, 0));
  }

  private void add(int node, Rule rule) {
    entries.add(new WantedEntry(idOf(node), rule, ProgramTableLayout.BODY_PHASE));
    ProgramTableLayout.requireWithinRuleLimit(entries.size(), budget);
  }

  private StepAtSwitch across(ProgramForwardingStep.Hop hop) {
    int inPort = network.link(hop.link()).getToPort().orElseThrow();
    return new StepAtSwitch(network.to(hop.link()), inPort, hop.next());
  }

  private StepAtSwitch fromEdge(int node, ProgramForwardingStep step) {
    return new StepAtSwitch(node, edgePort(node), step);
  }

  private FieldMatch atEdge(int node) {
    return FieldMatches.exact(Field.IN_PORT, edgePort(node));
  }

  private int edgePort(int node) {
    return network.node(node).getEdgePort().orElseThrow();
  }

  private String idOf(int node) {
    return network.node(node).getId();
  }

  private static Action action(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }
}
