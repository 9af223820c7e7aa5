package io.interlock.app.operate;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.console.format.NetworkStatusText;
import io.interlock.console.format.TextTable;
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
              status ->
                  NetworkStatusText.lines(status)
                      .forEach(line -> out.println(TextTable.printable(line))));
          if (networks.isEmpty()) {
            out.println("No network has a topology yet.");
          }
        });
  }
}
