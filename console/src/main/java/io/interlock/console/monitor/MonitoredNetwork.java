package io.interlock.console.monitor;

import io.interlock.journal.streams.StateStoreReplica;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.RoutingApplied;
import io.interlock.records.StreamTree;
import io.interlock.records.Streams;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.OperatorDrains;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** What is known of one network. The monitor's thread writes, and any thread may read. */
public final class MonitoredNetwork {
  public static final String ROUTING = "routing";

  /** A week of five-minute intervals. */
  private static final int MAX_UPDATES = 2016;

  private static final int MAX_EVENTS = 500;
  private static final int MAX_UNROUTED = 20;

  /**
   * Restoring a large scheduler from its rows is slow. So the result is reused for this many times
   * as long as the restore overran {@link #QUICK_RESTORE_NANOS}, which bounds its share of a core.
   */
  private static final int REUSE_FACTOR = 5;

  private static final long QUICK_RESTORE_NANOS = Duration.ofMillis(50).toNanos();

  /** An update's end and its record in the planner's journal may be stamped by two brokers. */
  private static final long CLOCK_SLACK_MS = 1000;

  private static final long COMMIT_SLACK_MS = 600_000;

  /** What all networks are read from. */
  record Sources(
      TopicHistoryReader history,
      StateStoreReplica plannerStore,
      StateStoreReplica schedulerStore) {}

  private record CachedSchedulerStatus(
      SchedulerStatusSnapshot state, long revision, long reuseUntilNanos) {}

  private record DrainChange(long timeMs, Drain drain) {}

  private record PastLoad(long update, NetworkTrafficLoad load) {}

  private final String name;
  private final Sources sources;
  private final RecentItemsBuffer<UpdateReport> reports = new RecentItemsBuffer<>(MAX_UPDATES);
  private final RecentItemsBuffer<EventLogEntry> events = new RecentItemsBuffer<>(MAX_EVENTS);
  private final RecentItemsBuffer<DrainChange> drainChanges = new RecentItemsBuffer<>(MAX_EVENTS);
  private final Map<Long, Long> viewOffsets =
      Collections.synchronizedMap(RecentItemsBuffer.boundedMap(MAX_UPDATES));
  private final AtomicLong violations = new AtomicLong();
  private final AtomicReference<@Nullable List<FlowRoute>> applied = new AtomicReference<>();
  private volatile Network network = new Network(new Topology(List.of(), List.of()));
  private volatile List<StreamTree> streams = List.of();
  private volatile @Nullable NetworkTrafficLoad installed;
  private volatile @Nullable PastLoad cachedPastLoad;
  private @Nullable CachedSchedulerStatus restored;

  MonitoredNetwork(String name, Sources sources) {
    this.name = name;
    this.sources = sources;
  }

  void apply(TimestampedTopicRecord seen) {
    if (seen.value() instanceof NetworkView view) {
      network = new Network(view.getTopology());
      viewOffsets.put(view.getVersion(), seen.offset());
    } else if (seen.value() instanceof RoutingApplied routing) {
      applied.set(routing.getFlows());
    } else if (seen.value() instanceof UpdateReport report) {
      List<String> some = report.getUnrouted().stream().limit(MAX_UNROUTED).toList();
      reports.add(UpdateReport.newBuilder(report).setUnrouted(some).build());
    } else if (seen.value() instanceof Streams newest) {
      streams = newest.getStreams();
    } else if (seen.value() instanceof Violation) {
      violations.incrementAndGet();
    } else if (seen.value() instanceof ControlResult result
        && result.getRefusal().isEmpty()
        && result.getControl().getAction() instanceof Drain drain) {
      drainChanges.add(new DrainChange(seen.timeMs(), drain));
    }
    EventLogEntry.of(seen.value(), seen.timeMs()).ifPresent(events::add);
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

  public OperatorDrains drains() {
    return sources
        .plannerStore()
        .find(name, DrainList.getClassSchema())
        .map(row -> new OperatorDrains((DrainList) row))
        .orElse(OperatorDrains.NONE);
  }

  /** The drains at a past time: the current ones, with the later changes undone. */
  public OperatorDrains drainsAt(long timeMs) {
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

  public TopicHistoryReader history() {
    return sources.history();
  }

  public synchronized SchedulerStatusSnapshot scheduler() {
    long revision = sources.schedulerStore().revision(name);
    long began = System.nanoTime();
    if (restored == null
        || (restored.revision() != revision && began - restored.reuseUntilNanos() >= 0)) {
      SchedulerStatusSnapshot state =
          SchedulerStatusSnapshot.of(sources.schedulerStore().rows(name));
      long slowNanos = Math.max(0, System.nanoTime() - began - QUICK_RESTORE_NANOS);
      restored = new CachedSchedulerStatus(state, revision, began + REUSE_FACTOR * slowNanos);
    }
    return restored.state();
  }

  /** The routes that the switches last acknowledged, on the network as it is now. */
  public NetworkTrafficLoad installed() {
    if (applied.get() == null) {
      Optional<UpdateReport> last =
          reports().stream().filter(MonitoredNetwork::isRouting).reduce((earlier, later) -> later);
      last.ifPresent(report -> applied.compareAndSet(null, routesAfter(report).orElse(List.of())));
    }
    List<FlowRoute> routes = Objects.requireNonNullElse(applied.get(), List.of());
    NetworkTrafficLoad load = installed;
    if (load == null || !load.network().equals(network) || !load.routes().equals(routes)) {
      load = new NetworkTrafficLoad(network, routes);
      installed = load;
    }
    return load;
  }

  /** The routes that the planner last asked for. */
  public NetworkTrafficLoad planned() {
    return new NetworkTrafficLoad(network, scheduler().planned());
  }

  /** The network as a routing update left it; nothing if the topics no longer hold that. */
  public Optional<NetworkTrafficLoad> loadAfter(UpdateReport report) {
    PastLoad past = cachedPastLoad;
    if (past != null && past.update() == report.getUpdate()) {
      return Optional.of(past.load());
    }
    Optional<NetworkTrafficLoad> load =
        Optional.ofNullable(viewOffsets.get(report.getView()))
            .flatMap(offset -> sources.history().at(Topic.NETWORKS, name, offset))
            .map(view -> new Network(((NetworkView) view).getTopology()))
            .flatMap(
                then -> routesAfter(report).map(routes -> new NetworkTrafficLoad(then, routes)));
    load.ifPresent(found -> cachedPastLoad = new PastLoad(report.getUpdate(), found));
    return load;
  }

  public static boolean isRouting(UpdateReport report) {
    return report.getOwner().equals(ROUTING);
  }

  private Optional<List<FlowRoute>> routesAfter(UpdateReport report) {
    List<List<FlowRoute>> found = new ArrayList<>();
    sources
        .history()
        .scan(
            Topic.TE_JOURNAL,
            name,
            report.getEndedMs() - CLOCK_SLACK_MS,
            report.getEndedMs() + COMMIT_SLACK_MS,
            seen -> {
              if (seen.value() instanceof RoutingApplied routing
                  && routing.getPlan() == report.getTarget()
                  && routing.getOutcome() == report.getOutcome()) {
                found.add(routing.getFlows());
              }
              return found.isEmpty();
            });
    return found.stream().findFirst();
  }
}
