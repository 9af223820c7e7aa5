package io.interlock.app.plan;

import io.interlock.app.cli.DemandOptions;
import io.interlock.app.cli.Output;
import io.interlock.app.cli.PlanningOptions;
import io.interlock.app.cli.TopologyOptions;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.LinkEnds;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.te.Algorithm;
import io.interlock.te.Failures;
import io.interlock.te.Plan;
import io.interlock.te.Planner;
import io.interlock.update.SchedulerCost;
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
    description = "Decide where traffic should go, without touching a switch.",
    footer = {
      "%nExamples:",
      "  interlock plan --topology net.json --demands now.csv --json > routes.json",
      "  interlock plan --topology net.json --demands next.csv --from routes.json \\",
      "      --algorithm min-mlu --budget 2s",
      "  interlock plan --topology net.json --demands now.csv --fail-each-link"
    })
public final class PlanCommand implements Runnable {
  private static final int PLANS_PER_PROGRESS_LINE = 50;

  @Mixin private TopologyOptions topologyOptions;
  @Mixin private DemandOptions demandOptions;
  @Mixin private PlanningOptions planningOptions;
  @Mixin private Output output;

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

  @Override
  public void run() {
    PlanningSettings settings = planningOptions.offlineSettings();
    Network intact = new Network(topologyOptions.read(output));
    List<LinkEnds> failedLinks = PlanningOptions.links(failedLinkEnds);
    PlanningOptions.requireIn(intact, "--fail", failedLinks, failedSwitches);
    planningOptions.requireDrainsIn(intact);
    Network network = Failures.apply(intact, failedLinks, failedSwitches);
    List<FlowDemand> demands = demandOptions.readOne(intact.topology(), output).getFlows();
    List<FlowRoute> installed = installed(intact, demands, settings);
    Planner planner = new Planner(new SchedulerCost());
    Function<Network, Plan> planOn = state -> planner.plan(state, demands, settings, installed);

    long started = System.nanoTime();
    Plan plan = planOn.apply(network);
    if (sweep) {
      List<Failures.Impact> impacts = sweep(network, planOn);
      LinkFailureReport report = new LinkFailureReport(plan, impacts, millisecondsSince(started));
      output.result(report::json, report::print);
    } else {
      RoutingPlanReport report =
          new RoutingPlanReport(network, demands, settings, plan, millisecondsSince(started));
      report.notices().forEach(output::notice);
      output.result(report::json, report::print);
    }
  }

  private List<Failures.Impact> sweep(Network network, Function<Network, Plan> planOn) {
    int links = Failures.workingLinks(network).size();
    AtomicInteger done = new AtomicInteger();
    return Failures.sweep(
        network,
        failed -> {
          Plan plan = planOn.apply(failed);
          int count = done.incrementAndGet();
          if (count % PLANS_PER_PROGRESS_LINE == 0) {
            output.say("planned " + count + " of " + links + " failures");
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
        PlanningSettings.newBuilder().setAlgorithm(Algorithm.OSPF.label()).build();
    return Planner.fresh(network, demands, ospf).flows();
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
