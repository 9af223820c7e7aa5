package io.interlock.app.operate;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.schemas.CommandFailedException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Previews a drain, and on request applies it. */
@Command(
    name = "drain",
    description = "Shows what moving traffic off a link or switch would do, and does it.",
    footer = {
      "%nExample:",
      "  interlock drain Paris Milan",
      "  interlock drain Paris Milan --apply"
    })
public final class DrainCommand implements Runnable {
  @Mixin private DrainRequest change;

  @Option(names = "--force", description = "Drain it even if some flow is left without a path.")
  private boolean force;

  @Override
  public void run() {
    change.run("drain", force);
  }

  /** Previews the end of a drain, and on request applies it. */
  @Command(
      name = "undrain",
      description = "Shows what using a drained link or switch again would do, and does it.",
      footer = {"%nExample:", "  interlock undrain Paris Milan --apply"})
  public static final class Undrain implements Runnable {
    @Mixin private DrainRequest change;

    @Override
    public void run() {
      change.run("undrain", false);
    }
  }

  static final class DrainRequest {
    @Parameters(index = "0", paramLabel = "SWITCH", description = "A switch, or one end of a link.")
    private String switchId;

    @Parameters(index = "1", arity = "0..1", paramLabel = "TO", description = "The other end.")
    private @Nullable String to;

    @Option(names = "--apply", description = "Do it, after the preview.")
    private boolean apply;

    @Mixin private ApiClientOptions api;

    void run(String action, boolean force) {
      Map<String, Object> fields = new HashMap<>(Map.of("switch", switchId));
      Optional.ofNullable(to).ifPresent(end -> fields.put("to", end));
      JsonNode preview = api.post(action + "/preview", fields);
      describe(preview);
      if (preview.has("refusal") && !force) {
        throw new CommandFailedException(preview.path("refusal").asText() + "; --force overrides");
      }
      if (force) {
        fields.put("force", true);
      }
      if (apply) {
        JsonNode answer = api.post(action, fields);
        api.output.result(
            () -> ((ObjectNode) answer).set("preview", preview),
            out -> out.println(ApiClientOptions.doneLine(answer)));
      } else {
        api.output.result(
            () -> Map.of("preview", preview),
            out -> out.println("Nothing has changed. Add --apply to do it."));
      }
    }

    private void describe(JsonNode preview) {
      JsonNode before = preview.path("before");
      JsonNode after = preview.path("after").path("traffic");
      api.output.progress(
          "Preview of %s. Flows that move: %s; that are cut off: %s."
              .formatted(
                  preview.path("action").asText(),
                  preview.path("flowsMoved"),
                  preview.path("flowsCutOff")));
      api.output.progress(
          "The fullest link goes from %s to %s, and unmet demand from %s to %s Mbit/s."
              .formatted(
                  percent(before.path("maxUtilization").asDouble()),
                  percent(after.path("maxUtilization").asDouble()),
                  figure(before.path("unmetMbps").asDouble(), 0),
                  figure(after.path("unmetMbps").asDouble(), 0)));
      api.output.progress("Not counted: " + after.path("leftOut").asText() + ".");
      for (JsonNode staying : preview.path("cannotLeave")) {
        api.output.progress("Stays on what is drained: " + staying.path("text").asText() + ".");
      }
    }
  }
}
