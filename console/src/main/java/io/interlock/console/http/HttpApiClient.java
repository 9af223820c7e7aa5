package io.interlock.console.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Calls the HTTP API of a running deployment. It uses {@link HttpURLConnection} because HttpClient
 * would set up TLS first, which takes as long as all the rest of a command.
 */
public final class HttpApiClient {
  private static final int CONNECT_TIMEOUT_MS = 5000;
  private static final int READ_TIMEOUT_MS = 120_000;

  private final HttpAddress address;
  private final Optional<String> token;

  public HttpApiClient(HttpAddress address, Optional<String> token) {
    this.address = address;
    this.token = token;
  }

  /** Sends a GET, or a POST if there is a body, and returns the JSON response. */
  public JsonNode call(String path, @Nullable Map<String, ?> body) {
    ObjectMapper json = new ObjectMapper();
    try {
      var call =
          (HttpURLConnection)
              URI.create(address.url() + path).toURL().openConnection(Proxy.NO_PROXY);
      call.setConnectTimeout(CONNECT_TIMEOUT_MS);
      call.setReadTimeout(READ_TIMEOUT_MS);
      call.setInstanceFollowRedirects(false);
      token.ifPresent(secret -> call.setRequestProperty("Authorization", "Bearer " + secret));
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
      throw new CommandFailedException(
          "nothing listens at " + address + "; name a run with --http or --data-dir", e);
    } catch (IOException e) {
      throw new CommandFailedException(
          "no answer from Interlock at " + address + ": " + e.getMessage(), e);
    }
  }

  private static RuntimeException failure(int status, String reason) {
    return switch (status) {
      case HttpURLConnection.HTTP_BAD_REQUEST, HttpURLConnection.HTTP_NOT_FOUND ->
          new BadInputException(reason);
      case HttpURLConnection.HTTP_UNAUTHORIZED ->
          new BadInputException(reason + "; see --http-token-file");
      default -> new CommandFailedException(reason);
    };
  }
}
