package io.interlock.console.tables;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Drain;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Rule;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/**
 * Finds the rules that can put a packet on a drained link, or pass one through a drained switch. A
 * rule counts whether or not anything still feeds it, since packets may be on their way.
 */
final class DrainCrossingRules {
  /** A rule that a packet with this tag and metadata may meet. */
  private record Visit(Rule rule, PacketHeaders packet) {}

  private final ConfirmedNetworkTables tables;
  private final String switchId;
  private final Set<Long> ports = new HashSet<>();
  private final List<HeldEntry> rules;
  private final Map<Visit, Boolean> visited = new HashMap<>();

  private DrainCrossingRules(
      ConfirmedNetworkTables tables, Network network, int node, IntPredicate links) {
    this.tables = tables;
    switchId = network.node(node).getId();
    rules =
        tables.entriesOf(switchId).stream().filter(held -> held.entry() instanceof Rule).toList();
    Arrays.stream(network.leaving(node))
        .filter(links)
        .forEach(link -> ports.add((long) network.link(link).getFromPort().orElse(0)));
  }

  static List<HeldEntry> of(Drain drain, ConfirmedNetworkTables tables, Network network) {
    List<HeldEntry> found = new ArrayList<>();
    for (String end :
        Stream.concat(Stream.of(drain.getSwitchId()), drain.getTo().stream()).toList()) {
      int node = network.switchNumber(end);
      if (node != Network.NONE && drain.getTo().isPresent()) {
        IntPredicate drained =
            link -> DrainOccupant.isDrainedLink(drain, end, network.link(link).getTo());
        found.addAll(new DrainCrossingRules(tables, network, node, drained).sendingOut());
      } else if (node != Network.NONE) {
        found.addAll(new DrainCrossingRules(tables, network, node, link -> true).passingOn());
      }
    }
    return found;
  }

  private List<HeldEntry> sendingOut() {
    return rules.stream().filter(held -> outputs(held.rule().getActions())).toList();
  }

  private List<HeldEntry> passingOn() {
    return rules.stream()
        .filter(DrainCrossingRules::takesTransit)
        .filter(held -> leadsOut(held.rule(), PacketHeaders.matching(held.rule().getMatch())))
        .toList();
  }

  /**
   * Whether a rule may be the first that a packet from another switch meets. Fallback rules serve
   * the switch's own traffic too, so they are judged by their neighbours' rules instead.
   */
  private static boolean takesTransit(HeldEntry held) {
    Rule rule = held.rule();
    return rule.getTable() == TableLayout.TRANSIT
        || (rule.getTable() != TableLayout.FALLBACK
            && !held.getOwner().equals(PolicyRuleRecognizer.PROGRAM_OWNER)
            && rule.getMatch().stream().noneMatch(test -> test.getField() == Field.IN_PORT));
  }

  /** Follows a rule into later tables, knowing only the packet's tag and metadata. */
  private boolean leadsOut(Rule rule, PacketHeaders arrived) {
    Visit visit = new Visit(rule, arrived);
    Boolean known = visited.get(visit);
    if (known != null) {
      return known;
    }
    boolean leads = outputs(rule.getActions());
    PacketHeaders packet = arrived;
    for (Action action : rule.getActions()) {
      switch (action.getKind()) {
        case PUSH_TAG -> packet = packet.with(Field.TAG, action.getValue());
        case POP_TAG -> packet = packet.with(Field.TAG, 0);
        case SET_FIELD -> packet = packet.with(action.getField().orElseThrow(), action.getValue());
        case GOTO_TABLE -> leads = leads || anyLeadsOut(action.getValue(), rule, packet);
        default -> {}
      }
    }
    visited.put(visit, leads);
    return leads;
  }

  private boolean anyLeadsOut(long firstTable, Rule from, PacketHeaders packet) {
    return rules.stream()
        .map(HeldEntry::rule)
        .filter(next -> next.getTable() >= firstTable && next.getTable() > from.getTable())
        .filter(next -> next.getTable() < TableLayout.INGRESS || firstTable >= TableLayout.INGRESS)
        .filter(next -> next.getMatch().stream().allMatch(test -> mayPass(test, packet)))
        .anyMatch(next -> leadsOut(next, packet));
  }

  private static boolean mayPass(FieldMatch test, PacketHeaders packet) {
    return (test.getField() != Field.TAG && test.getField() != Field.METADATA)
        || (packet.get(test.getField()) & test.getMask()) == test.getValue();
  }

  private boolean outputs(List<Action> actions) {
    return actions.stream()
        .anyMatch(
            action ->
                action.getKind() == ActionKind.GROUP
                    ? bucketsOf(action).anyMatch(bucket -> outputs(bucket.getActions()))
                    : action.getKind() == ActionKind.OUTPUT && ports.contains(action.getValue()));
  }

  private Stream<Bucket> bucketsOf(Action action) {
    return tables.namedBy(switchId, action).stream()
        .flatMap(group -> ((Group) group).getBuckets().stream())
        .filter(bucket -> bucket.getWeight() > 0);
  }
}
