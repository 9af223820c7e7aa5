package io.interlock.console.format;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;

/** The API's trace of a packet, as lines for a terminal. */
public final class PacketTraceText {
  private PacketTraceText() {}

  public static List<String> lines(JsonNode trace) {
    List<String> lines = new ArrayList<>();
    lines.add("Packet " + text(trace, "packet") + ", entering at " + text(trace, "at"));
    for (JsonNode branch : trace.path("branches")) {
      lines.add("");
      lines.add(
          "%s: %s"
              .formatted(
                  percent(branch.path("share").asDouble()),
                  String.join(
                      " > ", branch.path("path").valueStream().map(JsonNode::asText).toList())));
      for (JsonNode hop : branch.path("hops")) {
        hop.path("entries").forEach(entry -> describe(text(hop, "switchId"), entry, lines));
      }
      lines.add("  => " + text(branch, "reason"));
    }
    int unshown = trace.path("totalBranches").asInt() - trace.path("branches").size();
    if (unshown > 0) {
      lines.add("There are " + unshown + " more branches.");
    }
    trace.path("notes").forEach(note -> lines.add("Note: " + note.asText() + "."));
    return lines;
  }

  private static void describe(String switchId, JsonNode entry, List<String> lines) {
    lines.add(
        "  %s: table %s (%s), priority %s, owner %s%s"
            .formatted(
                switchId,
                text(entry, "table"),
                text(entry, "tableName"),
                text(entry, "priority"),
                text(entry, "owner"),
                entry.has("flow") ? ", flow " + text(entry, "flow") : ""));
    lines.add("      " + text(entry, "match") + " -> " + text(entry, "actions"));
    if (entry.has("meterMbps")) {
      lines.add(
          "      the meter passes " + figure(entry.path("meterMbps").asDouble(), 1) + " Mbit/s");
    }
    if (entry.has("bucket")) {
      String share = percent(entry.path("bucketShare").asDouble());
      lines.add("      " + share + " of the group -> " + text(entry, "bucket"));
    }
  }

  private static String text(JsonNode object, String field) {
    return object.path(field).asText();
  }
}
