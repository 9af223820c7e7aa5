package io.interlock.update.routing;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Rule;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.update.forwarding.RoutingEntryFormat.MatchSpecificity;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Allocates the header values that tell apart the flows between one pair of switches. Each flow
 * gets a DSCP or, once those run out, a UDP source port as well. One flow that requested no DSCP is
 * the catch-all, and also takes the packets that match no other flow.
 */
final class FlowClassifiers {
  /** A flow's DSCP, and its source port or 0. */
  record Classifier(int dscp, int port) {}

  /**
   * DSCPs in the order of allocation: 0, then the values that RFC 2474 leaves for local use, and
   * the standard classes last.
   */
  private static final List<Integer> DSCPS =
      IntStream.range(0, 64)
          .boxed()
          .sorted(Comparator.comparingInt(dscp -> dscp == 0 ? 0 : dscp % 4 == 3 ? 1 : 3 - dscp % 2))
          .toList();

  private static final int FIRST_PORT = 1024;
  private static final int LAST_PORT = 65_535;
  private static final int UDP = 17;

  private final BitSet dscps = new BitSet();
  private final BitSet ports = new BitSet();

  /** The DSCPs of flows that are being removed. Another flow gets one only by requesting it. */
  private final BitSet dscpsOfLeavingFlows = new BitSet();

  /** Reserves a flow's present classifier, so that it is not given to another. */
  Classifier keep(FlowNote note) {
    if (note.getPort() == 0) {
      dscps.set(note.getDscp());
    } else {
      ports.set(note.getPort());
    }
    return new Classifier(note.getDscp(), note.getPort());
  }

  /**
   * Avoids the classifier of a flow that is being removed, since its rules would match a new flow's
   * packets.
   */
  void avoid(FlowNote note) {
    if (note.getPort() == 0) {
      dscpsOfLeavingFlows.set(note.getDscp());
    } else {
      ports.set(note.getPort());
    }
  }

  /**
   * Whether a flow's old classifier is still available, for a flow that has no rule matching on it.
   */
  boolean isFree(FlowNote note) {
    return note.getPort() == 0 && isFree(note.getDscp());
  }

  Classifier assign(FlowRoute route) {
    Optional<Integer> dscp =
        route.getDscp().or(() -> DSCPS.stream().filter(this::isFree).findFirst());
    if (dscp.isPresent() && !dscps.get(dscp.get())) {
      dscps.set(dscp.get());
      return new Classifier(dscp.get(), 0);
    }
    int port = ports.nextClearBit(FIRST_PORT);
    if (port > LAST_PORT) {
      throw new BadInputException(
          "too many flows go from " + route.getSrc() + " to " + route.getDst() + " to tell apart");
    }
    ports.set(port);
    return new Classifier(dscp.orElse(0), port);
  }

  /** The fields of the flow's packets, besides their addresses. */
  static List<FieldMatch> headers(FlowNote note) {
    FieldMatch dscp = FieldMatches.exact(Field.DSCP, note.getDscp());
    return note.getPort() == 0
        ? List.of(dscp)
        : List.of(
            dscp,
            FieldMatches.exact(Field.PROTOCOL, UDP),
            FieldMatches.exact(Field.SRC_PORT, note.getPort()));
  }

  static MatchSpecificity specificity(FlowNote note) {
    if (note.getCatchAll()) {
      return MatchSpecificity.ANY_DSCP;
    }
    return note.getPort() == 0 ? MatchSpecificity.DSCP : MatchSpecificity.DSCP_AND_PORT;
  }

  static boolean matchesOnDscp(Rule rule) {
    return rule.getMatch().stream().anyMatch(test -> test.getField() == Field.DSCP);
  }

  static boolean acceptsDscp(Rule rule, int dscp) {
    return !matchesOnDscp(rule) || rule.getMatch().contains(FieldMatches.exact(Field.DSCP, dscp));
  }

  private boolean isFree(int dscp) {
    return !dscps.get(dscp) && !dscpsOfLeavingFlows.get(dscp);
  }
}
