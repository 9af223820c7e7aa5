package io.interlock.console.monitor;

import io.interlock.journal.streams.StoreCopy;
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
import io.interlock.te.Drains;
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
public final class WatchedNetwork {
  public static final String ROUTING = "routing";

  /** A week of five-minute intervals. */
  private static final int MOST_UPDATES = 2016;

  private static final int MOST_EVENTS = 500;
  private static final int MOST_UNROUTED = 20;

  /** Restoring a large scheduler is slow, so it may take one part in this many of a core. */
  private static final int REST_FACTOR = 5;

  private static final long QUICK_NANOS = Duration.ofMillis(50).toNanos();

  /** An update's end and its record in the planner's journal may be stamped by two brokers. */
  private static final long CLOCK_SLACK_MS = 1000;

  private static final long COMMIT_SLACK_MS = 600_000;

  /** What all networks are read from. */
  record Sources(Archive archive, StoreCopy plannerStore, StoreCopy schedulerStore) {}

  private record Restored(SchedulerState state, long revision, long restUntilNanos) {}

  private record DrainChange(long timeMs, Drain drain) {}

  private record Past(long update, Loading loading) {}

  private final String name;
  private final Sources sources;
  private final Recent<UpdateReport> reports = new Recent<>(MOST_UPDATES);
  private final Recent<Event> events = new Recent<>(MOST_EVENTS);
  private final Recent<DrainChange> drainChanges = new Recent<>(MOST_EVENTS);
  private final Map<Long, Long> viewOffsets = Collections.synchronizedMap(Recent.map(MOST_UPDATES));
  private final AtomicLong violations = new AtomicLong();
  private final AtomicReference<@Nullable List<FlowRoute>> applied = new AtomicReference<>();
  private volatile Network network = new Network(new Topology(List.of(), List.of()));
  private volatile List<StreamTree> streams = List.of();
  private volatile @Nullable Loading installed;
  private volatile @Nullable Past lastAsked;
  private @Nullable Restored restored;

  WatchedNetwork(String name, Sources sources) {
    this.name = name;
    this.sources = sources;
  }

  void see(Sighting seen) {
    if (seen.value() instanceof NetworkView view) {
      network = new Network(view.getTopology());
      viewOffsets.put(view.getVersion(), seen.offset());
    } else if (seen.value() instanceof RoutingApplied routing) {
      applied.set(routing.getFlows());
    } else if (seen.value() instanceof UpdateReport report) {
      List<String> some = report.getUnrouted().stream().limit(MOST_UNROUTED).toList();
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
    Event.of(seen.value(), seen.timeMs()).ifPresent(events::add);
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
  public List<Event> events() {
    return events.list();
  }

  /** As far back as the reports topic went when the monitor started. */
  public long violations() {
    return violations.get();
  }

  public Drains drains() {
    return sources
        .plannerStore()
        .find(name, DrainList.getClassSchema())
        .map(row -> new Drains((DrainList) row))
        .orElse(Drains.NONE);
  }

  /** Today's drains, with the changes since that time undone. */
  public Drains drainsAt(long timeMs) {
    Drains drains = drains();
    List<DrainChange> changes = drainChanges.list();
    for (int at = changes.size() - 1; at >= 0 && changes.get(at).timeMs() > timeMs; at--) {
      drains = drains.before(changes.get(at).drain());
    }
    return drains;
  }

  public SortedMap<String, SpecificRecord> plannerRows() {
    return sources.plannerStore().rows(name);
  }

  public Archive archive() {
    return sources.archive();
  }

  public synchronized SchedulerState scheduler() {
    long revision = sources.schedulerStore().revision(name);
    long began = System.nanoTime();
    if (restored == null
        || (restored.revision() != revision && began - restored.restUntilNanos() >= 0)) {
      SchedulerState state = SchedulerState.of(sources.schedulerStore().rows(name));
      long slowNanos = Math.max(0, System.nanoTime() - began - QUICK_NANOS);
      restored = new Restored(state, revision, began + REST_FACTOR * slowNanos);
    }
    return restored.state();
  }

  /** The routes that the switches last acknowledged, on the network as it is now. */
  public Loading installed() {
    if (applied.get() == null) {
      Optional<UpdateReport> last =
          reports().stream().filter(WatchedNetwork::isRouting).reduce((earlier, later) -> later);
      last.ifPresent(report -> applied.compareAndSet(null, routesAfter(report).orElse(List.of())));
    }
    List<FlowRoute> routes = Objects.requireNonNullElse(applied.get(), List.of());
    Loading loading = installed;
    if (loading == null || !loading.network().equals(network) || !loading.routes().equals(routes)) {
      loading = new Loading(network, routes);
      installed = loading;
    }
    return loading;
  }

  /** The routes that the planner last asked for. */
  public Loading planned() {
    return new Loading(network, scheduler().planned());
  }

  /** The network as a routing update left it; nothing if the topics no longer hold that. */
  public Optional<Loading> after(UpdateReport report) {
    Past past = lastAsked;
    if (past != null && past.update() == report.getUpdate()) {
      return Optional.of(past.loading());
    }
    Optional<Loading> loading =
        Optional.ofNullable(viewOffsets.get(report.getView()))
            .flatMap(offset -> sources.archive().at(Topic.NETWORKS, name, offset))
            .map(view -> new Network(((NetworkView) view).getTopology()))
            .flatMap(then -> routesAfter(report).map(routes -> new Loading(then, routes)));
    loading.ifPresent(found -> lastAsked = new Past(report.getUpdate(), found));
    return loading;
  }

  public static boolean isRouting(UpdateReport report) {
    return report.getOwner().equals(ROUTING);
  }

  private Optional<List<FlowRoute>> routesAfter(UpdateReport report) {
    List<List<FlowRoute>> found = new ArrayList<>();
    sources
        .archive()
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
