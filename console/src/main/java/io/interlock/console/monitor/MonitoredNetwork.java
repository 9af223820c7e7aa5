package io.interlock.console.monitor;

import io.interlock.console.tables.DrainOccupant;
import io.interlock.journal.streams.StateStoreReplica;
import io.interlock.records.Acknowledgement;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.OutsideHarm;
import io.interlock.records.PlanningSettings;
import io.interlock.records.PortStatistics;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.StreamTree;
import io.interlock.records.Streams;
import io.interlock.records.Topology;
import io.interlock.records.UpdateProgress;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.OperatorDrains;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What is known of one network. The monitor's thread writes, and any thread may read. */
public final class MonitoredNetwork {
  public static final String ROUTING = "routing";

  private static final Logger LOG = LoggerFactory.getLogger(MonitoredNetwork.class);

  /** A week of five-minute intervals. */
  private static final int MAX_UPDATES = 2016;

  private static final int MAX_EVENTS = 500;
  private static final int MAX_UNROUTED = 20;

  /**
   * Progress is told each second. What is older than this is of a plan that has ended or stands
   * still.
   */
  private static final long PROGRESS_FRESH_MS = 3000;

  /** What all networks are read from. */
  record Sources(
      TopicHistoryReader history,
      StateStoreReplica plannerStore,
      StateStoreReplica schedulerStore,
      StateStoreReplica policyStore,
      CheckerGroupProbe checker) {}

  private record DrainChange(long timeMs, Drain drain) {}

  private record ToldProgress(long heardMs, UpdateProgress progress) {}

  private record PastLoad(long update, NetworkTrafficLoad load) {}

  private final String name;
  private final Sources sources;
  private final SchedulerSnapshotCache snapshots;
  private final RecentItemsBuffer<UpdateReport> reports = new RecentItemsBuffer<>(MAX_UPDATES);
  private final RecentItemsBuffer<EventLogEntry> events = new RecentItemsBuffer<>(MAX_EVENTS);
  private final RecentItemsBuffer<DrainChange> drainChanges = new RecentItemsBuffer<>(MAX_EVENTS);
  private final Map<Long, Long> viewOffsets =
      Collections.synchronizedMap(RecentItemsBuffer.boundedMap(MAX_UPDATES));
  private final AtomicLong violations = new AtomicLong();
  private final AtomicLong outsideHarm = new AtomicLong();
  private final MeasuredPortRates measured = new MeasuredPortRates();
  private final MeasuredTrafficWarnings warnings = new MeasuredTrafficWarnings(this::logWarning);
  private final CheckerCoverage coverage = new CheckerCoverage(System.currentTimeMillis());
  private final AppliedRoutes applied;
  private final Map<String, ToldProgress> progress = new ConcurrentSkipListMap<>();
  private volatile Network network = new Network(new Topology(List.of(), List.of()));
  private volatile List<StreamTree> streams = List.of();
  private volatile Network withDrains = network;
  private volatile @Nullable EventLogEntry lastOutsideHarm;
  private volatile @Nullable PastLoad cachedPastLoad;

  MonitoredNetwork(String name, Sources sources) {
    this.name = name;
    this.sources = sources;
    snapshots = new SchedulerSnapshotCache(name, sources.schedulerStore());
    applied = new AppliedRoutes(name, sources.history(), reports::list, snapshots::snapshot);
  }

  void apply(TimestampedTopicRecord seen) {
    if (seen.value() instanceof NetworkView view) {
      network = new Network(view.getTopology());
      viewOffsets.put(view.getVersion(), seen.offset());
    } else if (seen.value() instanceof RoutingApplied routing) {
      applied.note(routing);
    } else if (seen.value() instanceof UpdateProgress told) {
      progress.put(told.getOwner(), new ToldProgress(System.currentTimeMillis(), told));
    } else if (seen.value() instanceof UpdateReport report) {
      List<String> some = report.getUnrouted().stream().limit(MAX_UNROUTED).toList();
      reports.add(UpdateReport.newBuilder(report).setUnrouted(some).build());
    } else if (seen.value() instanceof Streams newest) {
      streams = newest.getStreams();
    } else if (seen.value() instanceof Violation) {
      violations.incrementAndGet();
    } else if (seen.value() instanceof OutsideHarm harm) {
      outsideHarm.incrementAndGet();
      lastOutsideHarm = EventLogEntry.of(harm, seen.timeMs()).orElseThrow();
    } else if (seen.value() instanceof Acknowledgement ack && ack.getRefusal().isEmpty()) {
      coverage.onAcknowledgedWrite(System.currentTimeMillis());
    } else if (seen.value() instanceof PortStatistics statistics) {
      measure(statistics);
    } else if (seen.value() instanceof ControlResult result
        && result.getRefusal().isEmpty()
        && result.getControl().getAction() instanceof Drain drain) {
      drainChanges.add(new DrainChange(seen.timeMs(), drain));
    }
    EventLogEntry.of(seen.value(), seen.timeMs()).ifPresent(events::add);
  }

  private void measure(PortStatistics statistics) {
    if (network.switchNumber(statistics.getSwitchId()) != Network.NONE) {
      measured.add(statistics, System.currentTimeMillis());
      warnings.noteDrops(statistics, network, System.currentTimeMillis());
    }
  }

  /** Compares the measured loads with the planned ones. It may be slow, as a request may. */
  void reviewMeasurements() {
    if (!measured.isEmpty(System.currentTimeMillis()) || !warnings.isQuiet()) {
      NetworkTrafficLoad load = installed();
      SchedulerStatusSnapshot scheduler = scheduler();
      warnings.review(
          load, measured, scheduler.isShadow(), scheduler.isUpdating(), System.currentTimeMillis());
    }
  }

  private void logWarning(EventLogEntry event) {
    events.add(event);
    LOG.warn("Network {}, {}: {}", name, event.kind(), event.text());
  }

  public MeasuredPortRates measured() {
    return measured;
  }

  public List<MeasuredTrafficWarnings.TrafficWarning> warnings() {
    return warnings.active();
  }

  CheckerCoverage coverage() {
    return coverage;
  }

  /** Why no checker follows this network's writes; nothing if one does. */
  public Optional<String> whyNotChecked() {
    return coverage.gap(sources.checker().positionOf(name), System.currentTimeMillis());
  }

  /** How often harm came from outside, counted as {@link #violations} are. */
  public long outsideHarm() {
    return outsideHarm.get();
  }

  public Optional<EventLogEntry> lastOutsideHarm() {
    return Optional.ofNullable(lastOutsideHarm);
  }

  public String name() {
    return name;
  }

  /** The newest updates, in the order that they ended. */
  public List<UpdateReport> reports() {
    return reports.list();
  }

  public Optional<UpdateReport> report(long update) {
    return reports().stream().filter(report -> report.getUpdate() == update).findFirst();
  }

  /** How far each plan has come that has run for over a second, and whose update has not ended. */
  public List<UpdateProgress> progress() {
    long nowMs = System.currentTimeMillis();
    return progress.values().stream()
        .filter(told -> nowMs - told.heardMs() < PROGRESS_FRESH_MS)
        .map(ToldProgress::progress)
        .filter(told -> report(told.getUpdate()).isEmpty())
        .toList();
  }

  public List<StreamTree> streams() {
    return streams;
  }

  /** Oldest first. */
  public List<EventLogEntry> events() {
    return events.list();
  }

  /**
   * The number of violations, counted from the oldest report that was retained when the monitor
   * started.
   */
  public long violations() {
    return violations.get();
  }

  private OperatorDrains drains() {
    return sources
        .plannerStore()
        .find(name, DrainList.getClassSchema())
        .map(row -> new OperatorDrains((DrainList) row))
        .orElse(OperatorDrains.NONE);
  }

  /** The operator's drains, and then those of the planning settings that are not among them. */
  public List<Drain> withConfigured(OperatorDrains operator) {
    List<Drain> all = new ArrayList<>(operator.list().getDrains());
    if (sources.plannerStore().find(name, PlanningSettings.getClassSchema()).orElse(null)
        instanceof PlanningSettings settings) {
      settings
          .getDrainedLinks()
          .forEach(ends -> all.add(new Drain(ends.getFrom(), ends.getTo(), true, false)));
      settings.getDrainedSwitches().forEach(id -> all.add(new Drain(id, null, true, false)));
    }
    Set<List<String>> seen = new HashSet<>();
    all.removeIf(
        drain ->
            !seen.add(
                Stream.concat(Stream.of(drain.getSwitchId()), drain.getTo().stream())
                    .sorted()
                    .toList()));
    return all;
  }

  /** The newest view with the drains in force, which the networks topic leaves out. */
  public Network network() {
    Topology topology = network.topology();
    List<Drain> drains = withConfigured(drains());
    Network known = withDrains;
    if (!known.topology().equals(topology) || !known.drains().equals(drains)) {
      known = new Network(topology, drains);
      withDrains = known;
    }
    return known;
  }

  /** What the confirmed tables still put on each drained link and switch. */
  public Map<Drain, List<DrainOccupant>> drainOccupants() {
    return snapshots.drainOccupants(network(), streams);
  }

  /** The drains at a past time: the current ones, with the later changes undone. */
  private OperatorDrains drainsAt(long timeMs) {
    OperatorDrains drains = drains();
    List<DrainChange> changes = drainChanges.list();
    for (int at = changes.size() - 1; at >= 0 && changes.get(at).timeMs() > timeMs; at--) {
      drains = drains.before(changes.get(at).drain());
    }
    return drains;
  }

  public SortedMap<String, SpecificRecord> plannerRows() {
    return sources.plannerStore().rows(name);
  }

  public SortedMap<String, SpecificRecord> policyRows() {
    return sources.policyStore().rows(name);
  }

  public TopicHistoryReader history() {
    return sources.history();
  }

  public SchedulerStatusSnapshot scheduler() {
    return snapshots.snapshot();
  }

  /**
   * The routes that the switches last acknowledged and the reservations that are held, on the
   * network as it is now. The confirmed tables tell which flows without a tunnel take the fallback.
   */
  public NetworkTrafficLoad installed() {
    List<FlowRoute> routes = applied.newest();
    Network now = network();
    return new NetworkTrafficLoad(now, routes, snapshots.onFallback(now, routes), reserved());
  }

  private List<LinkLoad> reserved() {
    return sources
        .plannerStore()
        .find(name, ReservedCapacity.getClassSchema())
        .map(row -> ((ReservedCapacity) row).getTaken())
        .orElse(List.of());
  }

  /** What the planner last asked for. */
  public NetworkTrafficLoad planned() {
    return scheduler()
        .planned()
        .map(target -> NetworkTrafficLoad.of(network(), target))
        .orElseGet(() -> new NetworkTrafficLoad(network(), List.of(), List.of(), reserved()));
  }

  /** The network as a routing update left it; nothing if the topics no longer hold that. */
  public Optional<NetworkTrafficLoad> loadAfter(UpdateReport report) {
    PastLoad past = cachedPastLoad;
    if (past != null && past.update() == report.getUpdate()) {
      return Optional.of(past.load());
    }
    List<Drain> drains = withConfigured(drainsAt(report.getStartedMs()));
    Optional<RoutingTarget> target = applied.target(report.getTarget());
    List<FlowRoute> onFallback = target.map(RoutingTarget::getOnFallback).orElse(List.of());
    List<LinkLoad> reserved = target.map(RoutingTarget::getReserved).orElse(List.of());
    Optional<NetworkTrafficLoad> load =
        Optional.ofNullable(viewOffsets.get(report.getView()))
            .flatMap(offset -> sources.history().at(Topic.NETWORKS, name, offset))
            .map(view -> new Network(((NetworkView) view).getTopology(), drains))
            .flatMap(
                then ->
                    applied
                        .after(report)
                        .map(routes -> new NetworkTrafficLoad(then, routes, onFallback, reserved)));
    load.ifPresent(found -> cachedPastLoad = new PastLoad(report.getUpdate(), found));
    return load;
  }

  public static boolean isRouting(UpdateReport report) {
    return report.getOwner().equals(ROUTING);
  }
}
