package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.TextTable;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.policy.multicast.MulticastShortestPaths;
import io.interlock.policy.multicast.SubscriberRoutePredictor;
import io.interlock.policy.multicast.emulation.EmulatedMulticastTables;
import io.interlock.policy.multicast.emulation.OfflineMulticastCompiler;
import io.interlock.records.StreamTree;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.Topology;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Compiles subscriptions offline, and sends a packet of each stream through the result. */
@Command(
    name = "multicast",
    description = "Compiles subscriptions to streams into rules, and shows where packets arrive.",
    footer = {"%nExample:", "  interlock multicast --topology city.json --subscriptions cars.json"})
public final class CompileMulticastCommand implements Runnable {
  record Copy(String source, String at) {}

  record Refusal(String id, String source, String reason) {}

  record Report(
      int rules,
      int baselineRules,
      List<Copy> deliveries,
      Map<String, String> groups,
      List<Refusal> refused) {}

  @Mixin private TopologyFileOptions topologyOptions;
  @Mixin private CommandOutput output;

  @Option(
      names = "--subscriptions",
      paramLabel = "FILE",
      required = true,
      description =
          "JSON: {\"subscriptions\": [{\"id\": \"v1\", \"source\": \"A\", \"at\": \"D\"}]}.")
  private Path file;

  @Override
  public void run() {
    Topology topology = topologyOptions.read(output);
    List<Subscribe> requests =
        topologyOptions.files(output).text(file, topology, text -> read(text, topology));
    OfflineMulticastCompiler compiler = new OfflineMulticastCompiler(topology);
    List<Refusal> refused = new ArrayList<>();
    for (int index = 0; index < requests.size(); index++) {
      Subscribe request = requests.get(index);
      // Each entry stands alone, where a second Subscribe with the same id would be a move.
      compiler
          .subscribe(Subscribe.newBuilder(request).setId(Integer.toString(index)).build())
          .ifPresent(why -> refused.add(new Refusal(request.getId(), request.getSource(), why)));
    }
    Streams streams = compiler.finish();
    EmulatedMulticastTables tables = compiler.tables();
    List<Copy> copies = new ArrayList<>();
    Map<String, String> groups = new LinkedHashMap<>();
    for (StreamTree stream : streams.getStreams()) {
      groups.put(stream.getSource(), stream.getGroup());
      tables.deliveries(stream.getSource()).stream()
          .sorted()
          .forEach(at -> copies.add(new Copy(stream.getSource(), at)));
    }
    refused.forEach(refusal -> output.notice(refusal.id() + " is refused: " + refusal.reason()));
    noteUnreachable(requests, topology);
    Report report =
        new Report(streams.getRules(), streams.getBaselineRules(), copies, groups, refused);
    output.result(() -> report, out -> describe(report, out));
  }

  private static List<Subscribe> read(String text, Topology topology) {
    Network network = new Network(topology);
    SubscriberRoutePredictor predictor =
        new SubscriberRoutePredictor(new MulticastShortestPaths(network));
    SwitchNameResolver names = SwitchNameResolver.of(topology);
    List<Subscribe> requests = new ArrayList<>();
    for (LocatedJsonValue json :
        new JsonFileParser(text).get("subscriptions").required().elements()) {
      String source = switchId(json.get("source"), names);
      Whereabouts where = whereabouts(json, names);
      try {
        predictor.requireSwitch(source, "source");
        predictor.route(where, source);
      } catch (BadInputException e) {
        throw json.error(e.reason());
      }
      String id =
          json.get("id").map(LocatedJsonValue::text).orElse("subscription " + requests.size());
      String at = predictor.accessPoint(where);
      requests.add(new Subscribe(id, source, Whereabouts.newBuilder(where).setAt(at).build()));
    }
    return requests;
  }

  /** An unknown name is left as it is, to be refused with the role that it was given. */
  private static String switchId(LocatedJsonValue name, SwitchNameResolver names) {
    return names.find(name.text()).orElse(name.text());
  }

  private static Whereabouts whereabouts(LocatedJsonValue json, SwitchNameResolver names) {
    Whereabouts.Builder where = Whereabouts.newBuilder();
    json.get("at").map(value -> switchId(value, names)).ifPresent(where::setAt);
    json.get("latitude")
        .map(value -> value.number(MeasurementUnit.NONE))
        .ifPresent(where::setLatitude);
    json.get("longitude")
        .map(value -> value.number(MeasurementUnit.NONE))
        .ifPresent(where::setLongitude);
    json.get("heading")
        .map(value -> value.number(MeasurementUnit.NONE))
        .ifPresent(where::setHeading);
    json.get("destination").map(value -> switchId(value, names)).ifPresent(where::setDestination);
    json.get("lookahead").map(LocatedJsonValue::integer).ifPresent(where::setLookahead);
    return where.build();
  }

  private void noteUnreachable(List<Subscribe> requests, Topology topology) {
    MulticastShortestPaths paths = new MulticastShortestPaths(new Network(topology));
    for (Subscribe request : requests) {
      String at = request.getWhereabouts().getAt().orElseThrow();
      if (!paths.canReach(request.getSource(), at)) {
        output.notice(
            request.getId() + ": no path leads from " + request.getSource() + " to " + at);
      }
    }
  }

  private static void describe(Report report, PrintWriter out) {
    TextTable table = new TextTable("source", "group", "delivered at");
    report
        .groups()
        .forEach(
            (source, group) -> {
              List<String> places =
                  report.deliveries().stream()
                      .filter(copy -> copy.source().equals(source))
                      .map(Copy::at)
                      .toList();
              table.add(source, group, String.join(", ", places));
            });
    table.print(out);
    out.printf(
        "%n%d rules, where matching by source takes %d.%n", report.rules(), report.baselineRules());
  }
}
