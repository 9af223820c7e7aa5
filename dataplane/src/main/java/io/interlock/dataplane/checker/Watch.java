package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.Traffic.Move;
import io.interlock.dataplane.checker.Traffic.Rise;
import io.interlock.dataplane.checker.Traffic.Shift;
import io.interlock.dataplane.emulator.PacketWalk;
import io.interlock.records.Conditions;
import io.interlock.records.Link;
import io.interlock.records.OfferedFlow;
import io.interlock.records.Rule;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.ViolationKind;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The demands of one Conditions, on the network as it really is and as their planner believed it to
 * be, and what they allow a write.
 */
final class Watch {
  /** What a change of the tables did really, and in the planner's view. */
  record Effect(Shift real, Shift foreseen) {}

  private final Conditions conditions;
  private final LinkBounds bounds;

  /** The same object as {@link #traffic} until the planner's view is out of date. */
  private final Traffic believed;

  private Traffic traffic;

  Watch(KeptConditions kept, Traffic traffic, Traffic believed) {
    this.conditions = kept.getConditions();
    this.traffic = traffic;
    this.believed = believed;
    bounds = new LinkBounds(kept);
  }

  /**
   * The row for Conditions that begin with this traffic. A failure that their planner has not heard
   * of may keep load from a link, which it still counts as there from the start.
   */
  static KeptConditions begin(Conditions conditions, Traffic traffic, Traffic believed) {
    List<Allowance> atStart = new ArrayList<>();
    for (int number = 0; number < traffic.network().linkCount(); number++) {
      Link link = traffic.network().link(number);
      int known = believed.network().linkNumber(link.getFrom(), link.getTo());
      long loadBps =
          Math.max(traffic.totalBps(number), known == Network.NONE ? 0 : believed.totalBps(known));
      if (loadBps > 0) {
        atStart.add(
            new Allowance(conditions.getNumber(), link.getFrom(), link.getTo(), loadBps, 0L));
      }
    }
    return new KeptConditions(conditions, atStart);
  }

  Conditions conditions() {
    return conditions;
  }

  Traffic traffic() {
    return traffic;
  }

  LinkBounds bounds() {
    return bounds;
  }

  /** Catches up with entries that were written or deleted on a switch. */
  Effect follow(String switchId, List<TableEntry> entries) {
    Shift real = traffic.rewalk(traffic.affectedBy(switchId, entries));
    return new Effect(
        real, believed == traffic ? real : believed.rewalk(believed.affectedBy(switchId, entries)));
  }

  /** Judges what a write did to flows. Harm that its planner's view hid is not its fault. */
  void judgeFlows(TableChange change, Effect effect, Findings findings) {
    // A write whose own Conditions are gone was planned for other flows and other targets.
    boolean own = change.getConditions() == conditions.getNumber();
    Map<Integer, Move> foreseenMoves = new HashMap<>();
    effect.foreseen().moves().forEach(move -> foreseenMoves.put(move.flow(), move));
    for (Move move : effect.real().moves()) {
      Move foreseen = foreseenMoves.get(move.flow());
      FlowWalk after = move.after();
      boolean wanted = !after.flow().getTarget().isEmpty();
      if (wanted && after.losesMoreThan(move.before())) {
        boolean known =
            own && foreseen != null && foreseen.after().losesMoreThan(foreseen.before());
        blame(known, ViolationKind.BLACK_HOLE, after.describeLoss(), findings);
      }
      if (after.loopsMoreThan(move.before())) {
        boolean known = foreseen != null && foreseen.after().loopsMoreThan(foreseen.before());
        blame(known, ViolationKind.LOOP, after.describeLoop(), findings);
      }
      if (own && after.mixesMoreThan(move.before())) {
        findings.violation(ViolationKind.MIXED_VERSIONS, after.describeMixing());
      } else if (own
          && editsVersion(change, after.flow())
          && after.wasRedirectedFrom(move.before())) {
        String detail = "flow " + after.flow().getId() + " is redirected in the middle of its path";
        findings.violation(ViolationKind.MIXED_VERSIONS, detail);
      }
    }
  }

  /**
   * A tag is a version, which only the ingress may choose. Changing what it means further on shows
   * the packets under way the old version upstream and the new one from there.
   */
  private static boolean editsVersion(TableChange change, OfferedFlow flow) {
    boolean tagged =
        !(change.getWrite().entry() instanceof Rule rule) || rule.getTable() == TableLayout.TRANSIT;
    return tagged && flow.getDemandMbps() > 0 && !change.getSwitchId().equals(flow.getSrc());
  }

  /** Judges what a write did to links. */
  void judgeLinks(Shift shift, Findings findings) {
    shift
        .rises()
        .forEach(
            (number, rise) -> {
              Link link = traffic.network().link(number);
              long loadBps = traffic.steeredBps(number);
              if (LinkBounds.exceeds(rise.steeredBps(), 0)
                  && LinkBounds.exceeds(loadBps, bounds.boundBps(link))) {
                findings.violation(
                    ViolationKind.CONGESTION, overload(link, loadBps, bounds.boundBps(link)));
              }
            });
  }

  /** Takes in a write that was planned before these Conditions began. */
  void inherit(Effect effect, Decision decision) {
    largerRises(effect, Rise::totalBps)
        .forEach((link, bps) -> bounds.raiseStart(traffic.network().link(link), bps, decision));
  }

  /** Takes in a change that these Conditions' writes could not know of. */
  void excuse(Effect effect, Decision decision) {
    largerRises(effect, Rise::steeredBps)
        .forEach((link, bps) -> bounds.excuse(traffic.network().link(link), bps, decision));
  }

  /** What a change added to each link, really or in the planner's view, whichever is more. */
  private SortedMap<Integer, Long> largerRises(Effect effect, ToLongFunction<Rise> part) {
    SortedMap<Integer, Long> rises = new TreeMap<>();
    effect.real().rises().forEach((link, rise) -> rises.put(link, part.applyAsLong(rise)));
    for (Map.Entry<Integer, Rise> foreseen : effect.foreseen().rises().entrySet()) {
      Link link = believed.network().link(foreseen.getKey());
      int number = traffic.network().linkNumber(link.getFrom(), link.getTo());
      if (number != Network.NONE) {
        rises.merge(number, part.applyAsLong(foreseen.getValue()), Math::max);
      }
    }
    return rises;
  }

  /** Walks everything again on a changed network, and gives the traffic as it was. */
  Traffic moveTo(PacketWalk walk, Decision decision) {
    Traffic before = traffic;
    traffic = new Traffic(conditions.getFlows(), walk);
    for (int number = 0; number < walk.network().linkCount(); number++) {
      Link link = walk.network().link(number);
      int old = before.network().linkNumber(link.getFrom(), link.getTo());
      long oldBps = old == Network.NONE ? 0 : before.steeredBps(old);
      bounds.excuse(link, traffic.steeredBps(number) - oldBps, decision);
    }
    return before;
  }

  /** Notes the links that are over capacity, and further over it than in the earlier traffic. */
  void noteOverloadsSince(@Nullable Traffic before, Findings findings) {
    for (int number = 0; number < traffic.network().linkCount(); number++) {
      Link link = traffic.network().link(number);
      long excessBps = excessBps(traffic, link);
      if (LinkBounds.exceeds(excessBps, before == null ? 0 : excessBps(before, link))) {
        long capacityBps = FlowWalk.toBps(link.getCapacityMbps());
        findings.outsideHarm(overload(link, traffic.totalBps(number), capacityBps));
      }
    }
  }

  private static long excessBps(Traffic traffic, Link link) {
    int number = traffic.network().linkNumber(link.getFrom(), link.getTo());
    if (number == Network.NONE) {
      return 0;
    }
    long capacityBps = FlowWalk.toBps(traffic.network().capacityMbps(number));
    long loadBps = traffic.totalBps(number);
    return LinkBounds.exceeds(loadBps, capacityBps) ? loadBps - capacityBps : 0;
  }

  private static void blame(boolean known, ViolationKind kind, String detail, Findings findings) {
    if (known) {
      findings.violation(kind, detail);
    } else {
      findings.outsideHarm(detail);
    }
  }

  private static String overload(Link link, long loadBps, long boundBps) {
    return String.format(
        Locale.ROOT,
        "link %s-%s carries %.3f Mbit/s, above %.3f",
        link.getFrom(),
        link.getTo(),
        loadBps / 1e6,
        boundBps / 1e6);
  }
}
