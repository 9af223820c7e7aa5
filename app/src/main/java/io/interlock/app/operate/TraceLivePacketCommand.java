package io.interlock.app.operate;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.console.format.TextTable;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Follows one packet through the tables of a running network. */
@Command(
    name = "trace",
    description =
        "Shows where a packet goes through the switches' tables now, or why it is dropped.",
    footer = {
      "%nExample:",
      "  interlock trace Paris Milan",
      "  interlock trace --packet srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,dstPort=22"
    })
public final class TraceLivePacketCommand implements Runnable {
  @Parameters(index = "0", arity = "0..1", paramLabel = "FROM", description = "The same as --at.")
  private @Nullable String from;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "TO",
      description = "A switch, which stands for an address behind it.")
  private @Nullable String to;

  @Option(
      names = "--packet",
      paramLabel = "FIELD=VALUE,...",
      description =
          "srcIP, dstIP, proto, srcPort, dstPort and dscp. Those left out are 0, but srcIP is an"
              + " address where the packet enters.")
  private @Nullable String packet;

  @Option(
      names = "--at",
      paramLabel = "SWITCH",
      description = "Where it enters. Default: where its source address lies.")
  private @Nullable String at;

  @Mixin private ApiClientOptions api;

  @Override
  public void run() {
    if (from != null && at != null) {
      throw new BadInputException(
          "name the switch where the packet enters once: as FROM, or by --at");
    } else if (to == null && packet == null) {
      throw new BadInputException("name two switches, or give a --packet");
    }
    Map<String, String> query = new TreeMap<>();
    Optional.ofNullable(packet).ifPresent(fields -> query.put("packet", fields));
    Optional.ofNullable(from == null ? at : from).ifPresent(id -> query.put("at", id));
    Optional.ofNullable(to).ifPresent(id -> query.put("to", id));
    JsonNode trace = api.get("trace", query);
    api.output.result(
        () -> trace, out -> lines(trace).forEach(line -> out.println(TextTable.printable(line))));
  }

  private static List<String> lines(JsonNode trace) {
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
