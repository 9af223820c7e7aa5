package io.interlock.console.monitor;

import io.interlock.records.FlowRoute;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The routes that each routing update left on the switches. An update that completes does not
 * repeat its target's routes, so those are looked up when they are first asked for. Thread-safe.
 */
final class AppliedRoutes {
  /** An update's end and its record in the planner's journal may be stamped by two brokers. */
  private static final long CLOCK_SLACK_MS = 1000;

  private static final long COMMIT_SLACK_MS = 600_000;

  private record KnownRoutes(RoutingApplied applied, Optional<List<FlowRoute>> routes) {}

  private final String network;
  private final TopicHistoryReader history;
  private final Supplier<List<UpdateReport>> reports;
  private final Supplier<SchedulerStatusSnapshot> scheduler;
  private final AtomicReference<@Nullable RoutingApplied> newest = new AtomicReference<>();
  private @Nullable KnownRoutes known;
  private boolean searchedHistory;

  AppliedRoutes(
      String network,
      TopicHistoryReader history,
      Supplier<List<UpdateReport>> reports,
      Supplier<SchedulerStatusSnapshot> scheduler) {
    this.network = network;
    this.history = history;
    this.reports = reports;
    this.scheduler = scheduler;
  }

  void note(RoutingApplied applied) {
    newest.set(applied);
  }

  /** If the journals no longer have the newest, the scheduler's rows stand in until they do. */
  @SuppressWarnings("ReferenceEquality") // Comparing the routes would cost more than it saves.
  synchronized List<FlowRoute> newest() {
    if (newest.get() == null && !searchedHistory) {
      Optional<UpdateReport> last = routingReports().reduce((earlier, later) -> later);
      last.flatMap(this::recordOf).ifPresent(applied -> newest.compareAndSet(null, applied));
      searchedHistory = last.isPresent();
    }
    RoutingApplied applied = newest.get();
    if (applied == null) {
      return scheduler.get().presumedRoutes();
    }
    if (known == null || known.applied() != applied) {
      Optional<List<FlowRoute>> routes = routesOf(applied);
      // Its report, by which its target is found, may not have been read yet.
      if (routes.isEmpty() && firstReportOf(applied.getPlan()).isEmpty()) {
        return scheduler.get().presumedRoutes();
      }
      known = new KnownRoutes(applied, routes);
    }
    return known.routes().orElseGet(() -> scheduler.get().presumedRoutes());
  }

  /** Nothing if the topics no longer hold them. */
  Optional<List<FlowRoute>> after(UpdateReport report) {
    return recordOf(report).flatMap(this::routesOf);
  }

  /** A target that shadow mode held back has several updates, and its record lies at the first. */
  Optional<RoutingTarget> target(long plan) {
    return firstReportOf(plan)
        .flatMap(first -> history.targetOf(network, first))
        .or(() -> scheduler.get().target(plan));
  }

  private Optional<List<FlowRoute>> routesOf(RoutingApplied applied) {
    return applied.getAsTarget()
        ? target(applied.getPlan()).map(RoutingTarget::getFlows)
        : Optional.of(applied.getFlows());
  }

  private Optional<UpdateReport> firstReportOf(long plan) {
    return routingReports().filter(report -> report.getTarget() == plan).findFirst();
  }

  private Stream<UpdateReport> routingReports() {
    return reports.get().stream().filter(MonitoredNetwork::isRouting);
  }

  private Optional<RoutingApplied> recordOf(UpdateReport report) {
    return history.first(
        Topic.TE_JOURNAL,
        network,
        report.getEndedMs() - CLOCK_SLACK_MS,
        report.getEndedMs() + COMMIT_SLACK_MS,
        RoutingApplied.class,
        routing ->
            routing.getPlan() == report.getTarget() && routing.getOutcome() == report.getOutcome());
  }
}
