package io.interlock.app.plan;

import static io.interlock.console.format.TextTable.figure;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.DemandFileOptions;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.NetworkFileJson;
import io.interlock.console.format.TextTable;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.network.FlowRates;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Shows what Interlock reads from a topology and a demands file. */
@Command(
    name = "inspect",
    description = {
      "Shows what is read from a topology and a demands file, in any supported format.",
      "With --json the output is itself a topology and a demands file."
    },
    footer = "%nExample:%n  interlock inspect --topology Geant2012.graphml --default-capacity 10G")
public final class InspectFilesCommand implements Runnable {
  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private DemandFileOptions demandOptions;
  @Mixin private CommandOutput output;

  @Override
  public void run() {
    Topology topology = topologyOptions.read(output);
    List<TrafficMatrix> series =
        demandOptions.isGiven() ? demandOptions.read(topology, output) : List.of();
    output.result(() -> json(topology, series), out -> print(topology, series, out));
  }

  private static Map<String, Object> json(Topology topology, List<TrafficMatrix> series) {
    Map<String, Object> json = NetworkFileJson.topology(topology);
    json.put(
        "flows", NetworkFileJson.demands(series.isEmpty() ? List.of() : series.get(0).getFlows()));
    if (isTimed(series)) {
      json.put("time", time(series.get(0)));
      json.put("intervals", series.size());
    }
    return json;
  }

  private static void print(Topology topology, List<TrafficMatrix> series, PrintWriter out) {
    printSwitches(topology.getSwitches(), out);
    printLinks(topology.getLinks(), out);
    if (!series.isEmpty()) {
      printFlows(series.get(0).getFlows(), out);
    }
    out.printf(
        "%s switches and %s directed links, of %s Mbit/s in all%n",
        figure(topology.getSwitches().size(), 0),
        figure(topology.getLinks().size(), 0),
        figure(topology.getLinks().stream().mapToDouble(Link::getCapacityMbps).sum(), 1));
    if (!series.isEmpty()) {
      List<FlowDemand> flows = series.get(0).getFlows();
      out.printf(
          "%s flows, of %s Mbit/s in all%s%n",
          figure(flows.size(), 0),
          figure(flows.stream().mapToDouble(FlowRates::demandMbps).sum(), 1),
          isTimed(series) ? ", at " + time(series.get(0)) : "");
    }
    if (series.size() > 1) {
      out.printf(
          "%s intervals, the last at %s; --at shows another%n",
          figure(series.size(), 0), time(series.get(series.size() - 1)));
    }
  }

  private static void printSwitches(List<Switch> switches, PrintWriter out) {
    TextTable table = new TextTable("Switch", "Dpid", "Prefixes", "Latitude", "Longitude");
    for (Switch node : switches) {
      table.add(
          node.getId(),
          node.getDpid().orElseThrow(),
          String.join(" ", node.getPrefixes()),
          node.getLatitude().map(degrees -> figure(degrees, 2)).orElse("-"),
          node.getLongitude().map(degrees -> figure(degrees, 2)).orElse("-"));
    }
    table.print(out);
    out.println();
  }

  private static void printLinks(List<Link> links, PrintWriter out) {
    TextTable table = new TextTable("From", "To", "Mbit/s", "Latency ms", "IGP weight");
    for (Link link : links) {
      table.add(
          link.getFrom(),
          link.getTo(),
          figure(link.getCapacityMbps(), 3),
          figure(link.getLatencyMs(), 2),
          link.getIgpWeight().map(weight -> figure(weight, 1)).orElse("-"));
    }
    table.print(out);
    out.println();
  }

  private static void printFlows(List<FlowDemand> flows, PrintWriter out) {
    TextTable table = new TextTable("Flow", "From", "To", "Mbit/s");
    for (FlowDemand flow : flows) {
      table.add(flow.getId(), flow.getSrc(), flow.getDst(), figure(FlowRates.demandMbps(flow), 3));
    }
    table.print(out);
    out.println();
  }

  private static boolean isTimed(List<TrafficMatrix> series) {
    return !series.isEmpty() && series.get(series.size() - 1).getTimeMs() != 0;
  }

  private static String time(TrafficMatrix matrix) {
    return Instant.ofEpochMilli(matrix.getTimeMs()).toString();
  }
}
