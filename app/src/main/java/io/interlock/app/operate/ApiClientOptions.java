package io.interlock.app.operate;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.HttpTokenOptions;
import io.interlock.app.cluster.ConfigFile;
import io.interlock.app.cluster.DataFolder;
import io.interlock.console.format.TextTable;
import io.interlock.console.http.ConsoleWebServer;
import io.interlock.console.http.HttpAddress;
import io.interlock.console.http.HttpApiClient;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.NetworkName;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that name a running network, and the calls to its API. */
final class ApiClientOptions {

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "The console's address (default: that of --data-dir, or 127.0.0.1:8780).")
  private @Nullable String http;

  @Option(names = "--data-dir", paramLabel = "FOLDER", description = "The folder of the run.")
  private @Nullable Path dataDir;

  @Option(names = "--network", paramLabel = "NAME", description = "Needed if there are several.")
  private @Nullable String network;

  @Mixin private HttpTokenOptions token;
  @Mixin CommandOutput output;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(names = "--config", paramLabel = "FILE", description = "The file that the run was given.")
  void configure(Path file) {
    command.defaultValueProvider(ConfigFile.read(file, command.root()));
  }

  /** The networks that are meant: the one that was named, or else all. */
  List<String> networks() {
    if (network != null) {
      return List.of(network);
    }
    return call("api", null).path("networks").valueStream().map(JsonNode::asText).toList();
  }

  JsonNode status(String name) {
    return call(pathOf(name), null);
  }

  /** Asks the one network that is meant. */
  JsonNode get(String route, Map<String, String> parameters) {
    String query =
        parameters.entrySet().stream()
            .map(
                one ->
                    one.getKey() + "=" + URLEncoder.encode(one.getValue(), StandardCharsets.UTF_8))
            .collect(Collectors.joining("&"));
    return call(pathOf(onlyNetwork()) + "/" + route + "?" + query, null);
  }

  JsonNode post(String action, Map<String, ?> fields) {
    Map<String, Object> body = new HashMap<>(fields);
    body.put("by", System.getProperty("user.name"));
    return call(pathOf(onlyNetwork()) + "/" + action, body);
  }

  private String onlyNetwork() {
    List<String> names = networks();
    if (names.isEmpty()) {
      throw new CommandFailedException("no network has a topology yet");
    } else if (names.size() > 1) {
      throw new BadInputException("choose a --network: " + String.join(", ", names));
    }
    return names.get(0);
  }

  /** Sends a command, and prints what was done. */
  void command(String action, Map<String, ?> fields) {
    JsonNode answer = post(action, fields);
    output.result(() -> answer, out -> out.println(doneLine(answer)));
  }

  static String doneLine(JsonNode answer) {
    return "Done: " + TextTable.printable(answer.path("done").asText()) + ".";
  }

  private static String pathOf(String name) {
    if (!NetworkName.isValid(name)) {
      throw new BadInputException("--network " + name + ": " + NetworkName.RULE);
    }
    return "api/networks/" + URLEncoder.encode(name, StandardCharsets.UTF_8);
  }

  private HttpAddress address() {
    if (http != null) {
      return HttpAddress.parse(http);
    } else if (dataDir == null) {
      return HttpAddress.DEFAULT;
    }
    return DataFolder.readText(dataDir, ConsoleWebServer.ADDRESS_FILE)
        .filter(note -> !note.isEmpty())
        .map(HttpAddress::parse)
        .orElseThrow(() -> new CommandFailedException("no run with a console is using " + dataDir));
  }

  private JsonNode call(String path, @Nullable Map<String, ?> body) {
    return new HttpApiClient(address(), token.read()).call(path, body);
  }
}
