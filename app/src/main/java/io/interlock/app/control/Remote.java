package io.interlock.app.control;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.app.cli.Output;
import io.interlock.app.cli.TextTable;
import io.interlock.app.cli.TokenOptions;
import io.interlock.app.cluster.ConfigFile;
import io.interlock.app.cluster.DataFolder;
import io.interlock.console.http.Address;
import io.interlock.console.http.WebServer;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.wire.NetworkName;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that name a running network, and the calls to its API. */
final class Remote {
  private static final int CONNECT_MS = 5000;
  private static final int ANSWER_MS = 120_000;

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description = "The console's address (default: that of --data-dir, or 127.0.0.1:8780).")
  private @Nullable String http;

  @Option(names = "--data-dir", paramLabel = "FOLDER", description = "The folder of the run.")
  private @Nullable Path dataDir;

  @Option(names = "--network", paramLabel = "NAME", description = "Needed if there are several.")
  private @Nullable String network;

  @Mixin private TokenOptions token;
  @Mixin Output output;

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

  JsonNode post(String action, Map<String, ?> fields) {
    List<String> names = networks();
    if (names.isEmpty()) {
      throw new FailureException("no network has a topology yet");
    } else if (names.size() > 1) {
      throw new BadInputException("choose a --network: " + String.join(", ", names));
    }
    Map<String, Object> body = new HashMap<>(fields);
    body.put("by", System.getProperty("user.name"));
    return call(pathOf(names.get(0)) + "/" + action, body);
  }

  /** Gives a command, and prints what was done. */
  void command(String action, Map<String, ?> fields) {
    JsonNode answer = post(action, fields);
    output.result(() -> answer, out -> out.println(done(answer)));
  }

  static String done(JsonNode answer) {
    return "Done: " + TextTable.printable(answer.path("done").asText()) + ".";
  }

  private static String pathOf(String name) {
    if (!NetworkName.isValid(name)) {
      throw new BadInputException("--network " + name + ": " + NetworkName.RULE);
    }
    return "api/networks/" + URLEncoder.encode(name, StandardCharsets.UTF_8);
  }

  private Address address() {
    if (http != null) {
      return Address.parse(http);
    } else if (dataDir == null) {
      return Address.DEFAULT;
    }
    return DataFolder.note(dataDir, WebServer.ADDRESS_NOTE)
        .filter(note -> !note.isEmpty())
        .map(Address::parse)
        .orElseThrow(() -> new FailureException("no run with a console is using " + dataDir));
  }

  /** HttpClient would set up TLS first, which takes as long as all the rest of a command. */
  private JsonNode call(String path, @Nullable Map<String, ?> body) {
    Address address = address();
    ObjectMapper json = new ObjectMapper();
    try {
      var call =
          (HttpURLConnection)
              URI.create(address.url() + path).toURL().openConnection(Proxy.NO_PROXY);
      call.setConnectTimeout(CONNECT_MS);
      call.setReadTimeout(ANSWER_MS);
      call.setInstanceFollowRedirects(false);
      token
          .read()
          .ifPresent(secret -> call.setRequestProperty("Authorization", "Bearer " + secret));
      if (body != null) {
        call.setDoOutput(true);
        call.setRequestProperty("Content-Type", "application/json");
        try (OutputStream out = call.getOutputStream()) {
          json.writeValue(out, body);
        }
      }
      int status = call.getResponseCode();
      if (status == HttpURLConnection.HTTP_OK) {
        return json.readTree(call.getInputStream());
      }
      InputStream error = call.getErrorStream();
      String reason = error == null ? "" : json.readTree(error).path("error").asText();
      throw failure(status, reason.isEmpty() ? address + " answered " + status : reason);
    } catch (ConnectException e) {
      throw new FailureException(
          "nothing listens at " + address + "; name a run with --http or --data-dir", e);
    } catch (IOException e) {
      throw new FailureException(
          "no answer from Interlock at " + address + ": " + e.getMessage(), e);
    }
  }

  private static RuntimeException failure(int status, String reason) {
    return switch (status) {
      case HttpURLConnection.HTTP_BAD_REQUEST, HttpURLConnection.HTTP_NOT_FOUND ->
          new BadInputException(reason);
      case HttpURLConnection.HTTP_UNAUTHORIZED ->
          new BadInputException(reason + "; see --http-token-file");
      default -> new FailureException(reason);
    };
  }
}
