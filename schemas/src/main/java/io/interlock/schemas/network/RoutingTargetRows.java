package io.interlock.schemas.network;

import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingTarget;
import io.interlock.records.routing.BaseRouting;
import io.interlock.records.routing.StoredTarget;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.apache.avro.specific.SpecificRecord;

/**
 * The routing targets that a stage stores, each as its difference from one base routing. The base
 * is written again only when many flows have left its paths.
 */
public final class RoutingTargetRows {
  public static final String BASE_ROW = "base-routing";

  /** The base is replaced when more than one flow in this many has other paths than there. */
  private static final int FLOWS_PER_REROUTE = 8;

  private final SortedMap<String, RoutingTarget> targets = new TreeMap<>();
  private List<FlowRoute> base;

  /** Reads the targets among a stage's rows, and those too that release 0.1.0 stored whole. */
  public RoutingTargetRows(SortedMap<String, SpecificRecord> rows) {
    base = rows.get(BASE_ROW) instanceof BaseRouting row ? row.getFlows() : List.of();
    rows.forEach(
        (key, row) -> {
          if (row instanceof StoredTarget stored) {
            targets.put(
                key, withFlows(stored.getTarget(), RoutingDeltas.apply(base, stored.getFlows())));
          } else if (row instanceof RoutingTarget whole) {
            targets.put(key, whole);
          }
        });
  }

  /** By the keys of their rows. */
  public SortedMap<String, RoutingTarget> all() {
    return Collections.unmodifiableSortedMap(targets);
  }

  /** Stores a target, and hands over each row that this changes. */
  public void put(String key, RoutingTarget target, BiConsumer<String, SpecificRecord> rows) {
    targets.put(key, target);
    StoredTarget stored = stored(target);
    if (stored.getFlows().getRerouted().size() * FLOWS_PER_REROUTE <= target.getFlows().size()) {
      rows.accept(key, stored);
    } else {
      base = target.getFlows();
      rows.accept(BASE_ROW, new BaseRouting(base));
      targets.forEach((each, kept) -> rows.accept(each, stored(kept)));
    }
  }

  /** Forgets a target whose row the caller removes or replaces. */
  public void forget(String key) {
    targets.remove(key);
  }

  private StoredTarget stored(RoutingTarget target) {
    return new StoredTarget(
        withFlows(target, List.of()), RoutingDeltas.between(base, target.getFlows()));
  }

  private static RoutingTarget withFlows(RoutingTarget target, List<FlowRoute> flows) {
    return new RoutingTarget(
        target.getPlan(),
        target.getInterval(),
        target.getIntervalTimeMs(),
        target.getView(),
        target.getCause(),
        flows,
        target.getReserved(),
        target.getOnFallback());
  }
}
