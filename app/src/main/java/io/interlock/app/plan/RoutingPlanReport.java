package io.interlock.app.plan;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import io.interlock.console.format.NetworkFileJson;
import io.interlock.console.format.TextTable;
import io.interlock.records.FlowAllocation;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.te.HostRateAllocations;
import io.interlock.te.RoutingAlgorithm;
import io.interlock.te.RoutingPlan;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One plan, as a routing file and as tables. */
record RoutingPlanReport(
    Network network,
    List<FlowDemand> demands,
    PlanningSettings settings,
    RoutingPlan plan,
    double computeMs) {
  private static final int FLOWS_SHOWN = 30;
  private static final int LINKS_SHOWN = 10;
  private static final int NAMES_SHOWN = 5;

  /** The first few names, and how many more there are. */
  static String firstFew(Collection<String> names) {
    String rest =
        names.size() > NAMES_SHOWN ? " and " + figure(names.size() - NAMES_SHOWN, 0) + " more" : "";
    return String.join(", ", names.stream().limit(NAMES_SHOWN).toList()) + rest;
  }

  /** Where the plan falls short of what was asked. */
  List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (!plan.unrouted().isEmpty()) {
      notices.add("no path, or no room in the tables for one: " + firstFew(plan.unrouted()));
    }
    if (!plan.onFallback().isEmpty()) {
      notices.add("of those, the fallback would carry: " + firstFew(onFallback()));
    }
    if (!plan.stillNeeded().isEmpty()) {
      notices.add("not drained, since flows have no other way: " + firstFew(plan.stillNeeded()));
    }
    if (plan.updateMs().orElse(0) > settings.getBudgetMs().orElse(0.0)) {
      notices.add(
          "over the budget: changes that cannot wait take "
              + figure(plan.updateMs().orElse(0), 0)
              + " ms");
    }
    if (settings.getHeadroom() > 0
        && plan.maxUtilization() > 1 - settings.getHeadroom() + FlowRates.TOLERANCE) {
      notices.add(
          "carrying all demand leaves less than the headroom; b4 would limit rates instead");
    }
    return notices;
  }

  Map<String, Object> json() {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("algorithm", settings.getAlgorithm());
    json.put("maxUtilization", plan.maxUtilization());
    json.put("computeMs", computeMs);
    json.put("carried", plan.carriedMbps());
    json.put("lost", plan.lostMbps());
    json.put("flowsMoved", plan.flowsMoved());
    plan.updateMs().ifPresent(ms -> json.put("updateMs", ms));
    json.put("unrouted", plan.unrouted());
    json.put("onFallback", onFallback());
    json.put("stillNeeded", plan.stillNeeded());
    // An iterator, so that half a million flows are never all in memory as maps.
    json.put("flows", IntStream.range(0, demands.size()).mapToObj(this::flowJson).iterator());
    return json;
  }

  private List<String> onFallback() {
    return plan.onFallback().stream().map(FlowRoute::getId).toList();
  }

  private Map<String, Object> flowJson(int flow) {
    Map<String, Object> json = NetworkFileJson.routes(List.of(plan.flows().get(flow))).get(0);
    if (RoutingAlgorithm.named(settings.getAlgorithm()) == RoutingAlgorithm.B4) {
      FlowAllocation allocation = allocation(flow);
      json.put("fairShare", allocation.getFairShare().orElse(null));
      if (allocation.getAppRatesMbps().size() > 1) {
        json.put("appRates", allocation.getAppRatesMbps());
      }
    }
    return json;
  }

  void print(PrintWriter out) {
    printFlows(out);
    printClasses(out);
    printLinks(out);
    out.printf(
        "%s carries %s of %s Mbit/s at a maximum utilization of %s, computed in %s ms%n",
        settings.getAlgorithm(),
        figure(plan.carriedMbps(), 1),
        figure(plan.carriedMbps() + plan.lostMbps(), 1),
        percent(plan.maxUtilization()),
        figure(computeMs, 0));
    if (!plan.onFallback().isEmpty()) {
      double fallbackMbps =
          plan.onFallback().stream().mapToDouble(r -> FlowRates.rateMbps(r.getPaths())).sum();
      out.printf(
          "the fallback carries another %s Mbit/s, without tunnels%n", figure(fallbackMbps, 1));
    }
    out.printf(
        "%s of %s flows get a new route or limit%s%n",
        figure(plan.flowsMoved(), 0),
        figure(demands.size(), 0),
        plan.updateMs().isPresent() ? ", in " + figure(plan.updateMs().orElse(0), 0) + " ms" : "");
  }

  private void printFlows(PrintWriter out) {
    TextTable table = new TextTable("Flow", "Demand", "Fair share", "Mbit/s", "Path");
    IntStream.range(0, demands.size())
        .boxed()
        .sorted(Comparator.comparingDouble(flow -> -FlowRates.demandMbps(demands.get(flow))))
        .limit(FLOWS_SHOWN)
        .forEach(flow -> addFlow(flow, table));
    table.print(out);
    if (demands.size() > FLOWS_SHOWN) {
      out.println(
          "and " + figure(demands.size() - FLOWS_SHOWN, 0) + " smaller flows; --json lists all");
    }
    out.println();
  }

  private void addFlow(int flow, TextTable table) {
    FlowRoute route = plan.flows().get(flow);
    String demand = figure(FlowRates.demandMbps(demands.get(flow)), 1);
    String share = allocation(flow).getFairShare().map(value -> figure(value, 2)).orElse("-");
    if (route.getPaths().isEmpty()) {
      List<PathRate> fallback =
          plan.onFallback().stream()
              .filter(other -> other.getId().equals(route.getId()))
              .flatMap(other -> other.getPaths().stream())
              .toList();
      if (fallback.isEmpty()) {
        table.add(route.getId(), demand, share, "-", "none");
      } else {
        String path = String.join(" > ", fallback.get(0).getNodes());
        table.add(route.getId(), demand, "-", demand, path + " (fallback)");
      }
    }
    boolean first = true;
    for (PathRate path : route.getPaths()) {
      table.add(
          first ? route.getId() : "",
          first ? demand : "",
          first ? share : "",
          figure(path.getRateMbps(), 1),
          String.join(" > ", path.getNodes()));
      first = false;
    }
  }

  private void printClasses(PrintWriter out) {
    Map<Integer, List<FlowRoute>> classes = new TreeMap<>();
    for (FlowRoute route : plan.flows()) {
      classes.computeIfAbsent(route.getDscp().orElse(-1), unused -> new ArrayList<>()).add(route);
    }
    if (classes.size() > 1) {
      TextTable table = new TextTable("DSCP", "Flows", "Demand", "Mbit/s");
      classes.forEach(
          (dscp, routes) ->
              table.add(
                  dscp < 0 ? "-" : dscp,
                  figure(routes.size(), 0),
                  figure(routes.stream().mapToDouble(r -> r.getDemandMbps().orElse(0.0)).sum(), 1),
                  figure(
                      routes.stream().mapToDouble(r -> FlowRates.rateMbps(r.getPaths())).sum(),
                      1)));
      table.print(out);
      out.println();
    }
  }

  private void printLinks(PrintWriter out) {
    double[] loadsMbps =
        FlowRates.loadsMbps(
            network, Stream.concat(plan.flows().stream(), plan.onFallback().stream()).toList());
    TextTable table = new TextTable("Fullest links", "Mbit/s", "Utilization");
    IntStream.range(0, loadsMbps.length)
        .filter(link -> loadsMbps[link] > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(link -> -loadsMbps[link] / network.capacityMbps(link)))
        .limit(LINKS_SHOWN)
        .forEach(
            link ->
                table.add(
                    network.link(link).getFrom() + " > " + network.link(link).getTo(),
                    figure(loadsMbps[link], 1),
                    percent(loadsMbps[link] / network.capacityMbps(link))));
    table.print(out);
    out.println();
  }

  private FlowAllocation allocation(int flow) {
    return HostRateAllocations.of(demands.get(flow), plan.flows().get(flow));
  }
}
