package io.interlock.console.monitor;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.console.tables.DrainOccupancy;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.console.tables.InstalledRoutingPaths;
import io.interlock.journal.streams.StateStoreReplica;
import io.interlock.records.Drain;
import io.interlock.records.FlowRoute;
import io.interlock.records.StreamTree;
import io.interlock.schemas.network.Network;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One network's scheduler as restored from its rows, and what is traced through its tables. Both
 * are slow in a large network. So a snapshot is reused for {@link #REUSE_FACTOR} times as long as
 * the work on it overran {@link #QUICK_NANOS}, which bounds their share of a core. Thread-safe.
 */
final class SchedulerSnapshotCache {
  private static final int REUSE_FACTOR = 5;
  private static final long QUICK_NANOS = Duration.ofMillis(50).toNanos();

  /** A result, and what it was worked out from. */
  private record TracedResult<T>(List<?> inputs, T value) {}

  private final String name;
  private final StateStoreReplica store;
  private @Nullable SchedulerStatusSnapshot snapshot;
  private long revision;
  private final AtomicLong reuseUntilNanos = new AtomicLong(System.nanoTime());

  /** Guards the traced results, so that a slow trace does not keep others from a snapshot. */
  private final Object tracing = new Object();

  private @Nullable TracedResult<Map<Drain, List<DrainOccupant>>> occupants;
  private @Nullable TracedResult<List<FlowRoute>> onFallback;

  SchedulerSnapshotCache(String name, StateStoreReplica store) {
    this.name = name;
    this.store = store;
  }

  synchronized SchedulerStatusSnapshot snapshot() {
    long newest = store.revision(name);
    if (snapshot == null
        || (revision != newest && System.nanoTime() - reuseUntilNanos.get() >= 0)) {
      snapshot = charged(() -> new SchedulerStatusSnapshot(store.copy(name), this::charge));
      revision = newest;
    }
    return snapshot;
  }

  Map<Drain, List<DrainOccupant>> drainOccupants(Network network, List<StreamTree> streams) {
    if (network.drains().isEmpty()) {
      return Map.of();
    }
    synchronized (tracing) {
      ConfirmedNetworkTables tables = snapshot().tables();
      occupants =
          traced(
              occupants,
              List.of(tables, network, streams),
              () -> DrainOccupancy.of(tables, network, streams));
      return occupants.value();
    }
  }

  /** Those of the flows that have no tunnel and take the fallback, with their paths there. */
  List<FlowRoute> onFallback(Network network, List<FlowRoute> routes) {
    List<FlowRoute> withoutTunnel =
        routes.stream().filter(NetworkTrafficLoad::lacksTunnel).toList();
    return withoutTunnel.isEmpty() ? List.of() : traceFallback(network, withoutTunnel);
  }

  private List<FlowRoute> traceFallback(Network network, List<FlowRoute> flows) {
    synchronized (tracing) {
      ConfirmedNetworkTables tables = snapshot().tables();
      onFallback =
          traced(
              onFallback,
              List.of(tables, network, flows),
              () -> new InstalledRoutingPaths(tables, network).onFallback(flows));
      return onFallback.value();
    }
  }

  private <T> TracedResult<T> traced(
      @Nullable TracedResult<T> known, List<?> inputs, Supplier<T> work) {
    return known != null && known.inputs().equals(inputs)
        ? known
        : new TracedResult<>(inputs, charged(work));
  }

  private <T> T charged(Supplier<T> work) {
    long began = System.nanoTime();
    T result = work.get();
    charge(System.nanoTime() - began);
    return result;
  }

  private void charge(long tookNanos) {
    long now = System.nanoTime();
    long extraNanos = REUSE_FACTOR * Math.max(0, tookNanos - QUICK_NANOS);
    reuseUntilNanos.updateAndGet(
        until -> now - tookNanos + Math.max(0, until - (now - tookNanos)) + extraNanos);
  }
}
