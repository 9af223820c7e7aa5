package io.interlock.app.plan;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.RoutePlanningOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.LinkEnds;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.te.FailureImpactAnalysis;
import io.interlock.te.PlanningConstraints;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import io.interlock.te.RoutingPlanner;
import io.interlock.update.cost.UpdateTimeEstimator;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the planner once, or once for each link that could fail. */
@Command(
    name = "plan",
    description = "Decides where traffic should go, without touching a switch.",
    footer = {
      "%nExamples:",
      "  interlock plan --topology net.json --demands now.csv --json > routes.json",
      "  interlock plan --topology net.json --demands next.csv --from routes.json \\",
      "      --algorithm min-mlu --budget 2s",
      "  interlock plan --topology net.json --demands now.csv --fail-each-link"
    })
public final class PlanRoutesCommand implements Runnable {
  private static final int PLANS_PER_PROGRESS_LINE = 50;

  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private DemandFileOptions demandOptions;
  @Mixin private RoutePlanningOptions planningOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--from",
      paramLabel = "ROUTING",
      description = "The routes installed now. Only moves that are worth making are made.")
  private @Nullable Path from;

  @Option(
      names = "--fail-link",
      arity = "2",
      paramLabel = "SWITCH",
      description = "Plan as if the link between two switches were down. May be repeated.")
  private List<String> failedLinkEnds = new ArrayList<>();

  @Option(
      names = "--fail-switch",
      paramLabel = "SWITCH",
      description = "Plan as if a switch were down. May be repeated.")
  private List<String> failedSwitches = new ArrayList<>();

  @Option(
      names = "--fail-each-link",
      description = "Plan once with each link down, and list the failures worst first.")
  private boolean sweep;

  @Option(
      names = "--forwarding",
      paramLabel = "tunnel|merged|wcmp",
      description = "How paths become entries, for table limits and the budget. Default: tunnel.")
  private ForwardingKind forwarding = ForwardingKind.TUNNEL;

  @Override
  public void run() {
    PlanningSettings settings = planningOptions.offlineSettings();
    Network intact = new Network(topologyOptions.read(output));
    List<LinkEnds> failedLinks = RoutePlanningOptions.links(failedLinkEnds);
    RoutePlanningOptions.requireIn(intact, "--fail", failedLinks, failedSwitches);
    planningOptions.requireDrainsIn(intact);
    Network network = FailureImpactAnalysis.withFailures(intact, failedLinks, failedSwitches);
    List<FlowDemand> demands = demandOptions.readOne(intact.topology(), output).getFlows();
    List<FlowRoute> installed = installed(intact, demands, settings);
    RoutingPlanner planner = new RoutingPlanner(new UpdateTimeEstimator());
    Function<Network, RoutingPlan> planOn =
        state ->
            planner.plan(
                state, demands, settings, installed, PlanningConstraints.onlyUnder(forwarding));

    long started = System.nanoTime();
    RoutingPlan plan = planOn.apply(network);
    if (sweep) {
      List<FailureImpactAnalysis.LinkFailureImpact> impacts = sweep(network, planOn);
      LinkFailureReport report = new LinkFailureReport(plan, impacts, millisecondsSince(started));
      output.result(report::json, report::print);
    } else {
      RoutingPlanReport report =
          new RoutingPlanReport(network, demands, settings, plan, millisecondsSince(started));
      report.notices().forEach(output::notice);
      output.result(report::json, report::print);
    }
  }

  private List<FailureImpactAnalysis.LinkFailureImpact> sweep(
      Network network, Function<Network, RoutingPlan> planOn) {
    int links = FailureImpactAnalysis.workingLinks(network).size();
    AtomicInteger done = new AtomicInteger();
    return FailureImpactAnalysis.sweep(
        network,
        failed -> {
          RoutingPlan plan = planOn.apply(failed);
          int count = done.incrementAndGet();
          if (count % PLANS_PER_PROGRESS_LINE == 0) {
            output.progress("planned " + count + " of " + links + " failures");
          }
          return plan;
        });
  }

  private List<FlowRoute> installed(
      Network network, List<FlowDemand> demands, PlanningSettings settings) {
    if (from != null) {
      List<FlowRoute> routes = topologyOptions.files(output).routing(from, network.topology());
      requireSameEnds(routes, demands);
      noticeMissingLinks(routes, network);
      return routes;
    }
    if (settings.getBudgetMs().isEmpty()) {
      return List.of();
    }
    output.notice("with no --from, the budget counts from shortest paths (ospf)");
    PlanningSettings ospf =
        PlanningSettings.newBuilder().setAlgorithm(RoutingAlgorithm.OSPF.label()).build();
    return RoutingPlanner.fresh(network, demands, ospf).flows();
  }

  private void requireSameEnds(List<FlowRoute> routes, List<FlowDemand> demands) {
    Map<String, FlowDemand> byId = new HashMap<>();
    demands.forEach(flow -> byId.put(flow.getId(), flow));
    for (FlowRoute route : routes) {
      FlowDemand flow = byId.get(route.getId());
      if (flow != null
          && !(flow.getSrc().equals(route.getSrc()) && flow.getDst().equals(route.getDst()))) {
        throw new BadInputException(
            "%s: flow '%s' runs from '%s' to '%s', but in the demands from '%s' to '%s'"
                .formatted(
                    from,
                    route.getId(),
                    route.getSrc(),
                    route.getDst(),
                    flow.getSrc(),
                    flow.getDst()));
      }
    }
  }

  /** Taking a link out of the topology file is the plainest way to say that it failed. */
  private void noticeMissingLinks(List<FlowRoute> routes, Network network) {
    Set<String> missing = new LinkedHashSet<>();
    for (FlowRoute route : routes) {
      for (PathRate path : route.getPaths()) {
        int[] links = network.linksOf(path.getNodes());
        for (int hop = 0; hop < links.length; hop++) {
          if (links[hop] == Network.NONE) {
            missing.add(path.getNodes().get(hop) + ">" + path.getNodes().get(hop + 1));
          }
        }
      }
    }
    if (!missing.isEmpty()) {
      output.notice(
          from
              + ": links that the topology lacks count as failed: "
              + RoutingPlanReport.firstFew(missing));
    }
  }

  private static double millisecondsSince(long startedNanos) {
    return (System.nanoTime() - startedNanos) / 1e6;
  }
}
