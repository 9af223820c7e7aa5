package io.interlock.update.forwarding;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.OwnerNames;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The conventions of routing's table entries: tag ranges, group ids, priorities and ports. */
public final class RoutingEntryFormat {
  /** MPLS reserves the labels below this. */
  static final int FIRST_TAG = 16;

  static final int LAST_TAG = (int) FieldMatches.fullMask(Field.TAG);

  /** A tag's transit group has this plus the tag as its id. Ingress groups stay below it. */
  static final int TRANSIT_GROUPS = LAST_TAG + 1;

  private static final int TRANSIT_PRIORITY = 100;

  /** How narrowly an ingress rule matches. Among rules for one prefix, the narrowest wins. */
  public enum MatchSpecificity {
    PREFIX_ONLY(1),
    ANY_DSCP(2),
    DSCP(3),
    DSCP_AND_PORT(4);

    private final int priority;

    MatchSpecificity(int priority) {
      this.priority = priority;
    }
  }

  private RoutingEntryFormat() {}

  /** Whether routing may use a tag: it is a valid one, and not of a packet program. */
  static boolean isRoutingTag(long tag) {
    for (int at = 0; at < TableLayout.PROGRAM_TAGS.size(); at++) {
      TableLayout.TagRange range = TableLayout.PROGRAM_TAGS.get(at);
      if (tag >= range.first() && tag <= range.last()) {
        return false;
      }
    }
    return tag > 0 && tag <= LAST_TAG;
  }

  public static Action action(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }

  /** The value of the first action of a kind. */
  public static OptionalLong valueOf(List<Action> actions, ActionKind kind) {
    for (Action action : actions) {
      if (action.getKind() == kind) {
        return OptionalLong.of(action.getValue());
      }
    }
    return OptionalLong.empty();
  }

  /** Whether routing may change the entry: it is routing's own, or nobody's. */
  public static boolean isManagedByRouting(@Nullable HeldEntry held) {
    return held != null
        && (held.getOwner().equals(OwnerNames.ROUTING)
            || held.getOwner().equals(OwnerNames.NOBODY));
  }

  /** The destinations behind a switch that rules can match. */
  public static List<FieldMatch> prefixes(Network network, int node) {
    return network.node(node).getPrefixes().stream()
        .filter(FieldMatches::isIpv4)
        .map(cidr -> FieldMatches.prefix(Field.IPV4_DST, cidr))
        .distinct()
        .toList();
  }

  public static int edgePort(Network network, int node) {
    return network.node(node).getEdgePort().orElseThrow();
  }

  /** The priority of an ingress rule. A longer prefix wins over any rule for a shorter one. */
  public static int ingressPriority(FieldMatch prefix, MatchSpecificity specificity) {
    return MatchSpecificity.values().length * Long.bitCount(prefix.getMask())
        + specificity.priority;
  }

  static int port(Network network, int link) {
    return network.link(link).getFromPort().orElseThrow();
  }

  /** The link that leaves by a port, or {@link Network#NONE}. */
  static int linkAt(Network network, int node, long port) {
    for (int link : network.leaving(node)) {
      if (port(network, link) == port) {
        return link;
      }
    }
    return Network.NONE;
  }

  static Rule transitRule(int tag, List<Action> actions) {
    return new Rule(
        TableLayout.TRANSIT,
        TRANSIT_PRIORITY,
        List.of(FieldMatches.exact(Field.TAG, tag)),
        actions,
        0);
  }
}
