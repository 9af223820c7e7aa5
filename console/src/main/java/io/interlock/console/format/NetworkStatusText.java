package io.interlock.console.format;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.records.UpdateProgress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** The API's status of a network, as lines for a terminal. */
public final class NetworkStatusText {
  private static final int NAMES_SHOWN = 5;
  private static final String INDENT = " ".repeat(14);

  private NetworkStatusText() {}

  public static List<String> lines(JsonNode status) {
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
    boolean othersForward =
        text(status, "mode").equals("shadow") && !status.path("routingInstalled").asBoolean();
    describeTraffic(traffic, othersForward, lines);
    describeChecks(status, lines);
    for (JsonNode drain : status.path("drains")) {
      lines.add(
          "  drained     "
              + nameOf(drain)
              + (drain.path("empty").asBoolean() ? ": empty" : ": NOT EMPTY"));
      drain.path("remaining").forEach(one -> lines.add(INDENT + "still has " + text(one, "text")));
    }
    describeUpdates(status, lines);
    return lines;
  }

  /** Such as "A-B" for a link, and "A" for a switch. */
  private static String nameOf(JsonNode drain) {
    return text(drain, "switchId") + (drain.has("to") ? "-" + text(drain, "to") : "");
  }

  private static void describeTraffic(JsonNode traffic, boolean othersForward, List<String> lines) {
    if (traffic.has("leftOut")) {
      lines.add(INDENT + "not counted: " + text(traffic, "leftOut"));
    }
    BiConsumer<String, String> addRate =
        (field, format) -> {
          double mbps = traffic.path(field).asDouble();
          if (mbps > 0) {
            lines.add(format + figure(mbps, 1) + " Mbit/s");
          }
        };
    addRate.accept("deadPathMbps", "  LOST        on dead paths: ");
    addRate.accept("deadReservedMbps", "  LOST        reserved on dead links: ");
    addRate.accept("atAbsentSwitchesMbps", "  IN DOUBT    at switches that are absent: ");
    namesOf(traffic.path("droppedFlows"))
        .map(
            names ->
                (othersForward
                        ? "  shadow      not installed: "
                        : "  LOST        dropped at the ingress: ")
                    + names)
        .ifPresent(lines::add);
    namesOf(traffic.path("fallbackFlows"))
        .ifPresent(names -> lines.add("  fallback    without a tunnel, unmetered: " + names));
  }

  private static Optional<String> namesOf(JsonNode flows) {
    List<String> names =
        flows.path("names").valueStream().limit(NAMES_SHOWN).map(JsonNode::asText).toList();
    int more = flows.path("count").asInt() - names.size();
    return Optional.of(String.join(", ", names) + (more > 0 ? " and " + more + " more" : ""))
        .filter(unused -> !names.isEmpty());
  }

  private static void describeChecks(JsonNode status, List<String> lines) {
    long violations = status.path("violations").asLong();
    if (status.path("checked").asBoolean()) {
      lines.add("  violations  " + violations);
    } else {
      lines.add(
          "  violations  not checked: "
              + status
                  .path("notCheckedBecause")
                  .asText("this console does not say whether they are")
              + (violations > 0 ? "; " + violations + " found before" : ""));
    }
    if (status.has("lastOutsideHarm")) {
      lines.add(
          "  outside     harm from outside: %s; the last was %s"
              .formatted(text(status, "outsideHarm"), text(status, "lastOutsideHarm")));
    }
    status.path("warnings").forEach(one -> lines.add("  WARNING     " + text(one, "text")));
  }

  private static void describeUpdates(JsonNode status, List<String> lines) {
    if (status.has("last")) {
      JsonNode last = status.path("last");
      lines.add(
          "  update %s of %s (%s) %s: %s operations in %s ms"
              .formatted(
                  text(last, "update"),
                  text(last, "owner"),
                  text(last, "cause"),
                  text(last, "outcome"),
                  text(last, "operations"),
                  last.path("endedMs").asLong() - last.path("startedMs").asLong()));
    }
    for (JsonNode open : status.path("open")) {
      lines.add(
          "  update %s of %s (%s) has done %s of %s steps, and waits for %s"
              .formatted(
                  text(open, "update"),
                  text(open, "owner"),
                  text(open, "cause"),
                  text(open, "done"),
                  text(open, "steps"),
                  text(open, "waitsFor")));
    }
    for (JsonNode plan : status.path("progress")) {
      lines.add(
          ProgressLineFormatter.progress(
              new UpdateProgress(
                  plan.path("update").asLong(),
                  text(plan, "owner"),
                  plan.path("operationsDone").asInt(),
                  plan.path("operations").asInt(),
                  plan.path("remainingMs").asLong())));
    }
    for (JsonNode held : status.path("held")) {
      lines.add(
          "  held back   %s (%s) has %s operations to send, and waits for %s"
              .formatted(
                  text(held, "owner"),
                  text(held, "cause"),
                  text(held, "operations"),
                  text(held, "waitsFor")));
    }
  }

  private static String text(JsonNode object, String field) {
    return object.path(field).asText();
  }
}
