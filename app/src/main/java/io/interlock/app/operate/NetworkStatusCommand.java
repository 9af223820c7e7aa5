package io.interlock.app.operate;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.console.format.TextTable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Prints the status of each network. */
@Command(
    name = "status",
    description = "Shows the mode, the load and the open updates of a running network.",
    footer = {"%nExample:", "  interlock status --http 127.0.0.1:8780"})
public final class NetworkStatusCommand implements Runnable {
  @Mixin private ApiClientOptions api;

  @Override
  public void run() {
    List<JsonNode> networks = api.networks().stream().map(api::status).toList();
    api.output.result(
        () -> Map.of("networks", networks),
        out -> {
          networks.forEach(
              status -> lines(status).forEach(line -> out.println(TextTable.printable(line))));
          if (networks.isEmpty()) {
            out.println("No network has a topology yet.");
          }
        });
  }

  private static List<String> lines(JsonNode status) {
    JsonNode traffic = status.path("traffic");
    List<String> lines = new ArrayList<>();
    lines.add(
        "Network %s: %s mode%s"
            .formatted(
                text(status, "network"),
                text(status, "mode"),
                status.path("paused").asBoolean() ? ", PAUSED" : ""));
    lines.add(
        "  switches    %s, of which %s absent; links down: %s"
            .formatted(
                text(status, "switches"),
                text(status, "switchesAbsent"),
                text(status, "linksDown")));
    lines.add(
        "  traffic     %s flows, %s Mbit/s, %s unmet; fullest link %s"
            .formatted(
                text(traffic, "flows"),
                figure(traffic.path("demandMbps").asDouble(), 0),
                figure(traffic.path("unmetMbps").asDouble(), 0),
                percent(traffic.path("maxUtilization").asDouble())));
    lines.add("  violations  " + text(status, "violations"));
    for (JsonNode drain : status.path("drains")) {
      lines.add(
          "  drained     "
              + text(drain, "switchId")
              + (drain.has("to") ? "-" + text(drain, "to") : ""));
    }
    if (status.has("last")) {
      JsonNode last = status.path("last");
      lines.add(
          "  update %s (%s) %s: %s operations in %s ms"
              .formatted(
                  text(last, "update"),
                  text(last, "cause"),
                  text(last, "outcome"),
                  text(last, "operations"),
                  last.path("endedMs").asLong() - last.path("startedMs").asLong()));
    }
    for (JsonNode open : status.path("open")) {
      lines.add(
          "  update %s (%s) has done %s of %s steps, and waits for %s"
              .formatted(
                  text(open, "update"),
                  text(open, "cause"),
                  text(open, "done"),
                  text(open, "steps"),
                  text(open, "waitsFor")));
    }
    return lines;
  }

  private static String text(JsonNode object, String field) {
    return object.path(field).asText();
  }
}
