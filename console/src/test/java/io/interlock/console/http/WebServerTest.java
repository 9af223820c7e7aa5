package io.interlock.console.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.console.api.DrainPreview;
import io.interlock.console.api.FlowPage;
import io.interlock.console.api.NetworkMap;
import io.interlock.console.api.Status;
import io.interlock.console.api.SwitchRow;
import io.interlock.console.api.Totals;
import io.interlock.console.api.UpdateDetail;
import io.interlock.console.api.UpdateSummary;
import io.interlock.console.monitor.Event;
import io.interlock.console.monitor.Monitor;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.RecordComponent;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.channels.ServerSocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;

/** The server by itself. With no deployment to show, a request that it admits is answered 503. */
class WebServerTest {
  private static final String TOKEN = "sixteen-or-more-characters";
  private static final String PAUSE = "POST /api/networks/default/pause";
  private static final String LOCAL = "Host: localhost";
  private static final String JSON = "Content-Type: application/json";
  private static final Api API = new Api(() -> null);

  private static WebServer open;
  private static WebServer locked;

  @BeforeAll
  static void listen() throws IOException {
    open = server(Optional.empty());
    locked = server(Optional.of(TOKEN));
  }

  @AfterAll
  static void stop() {
    open.close();
    locked.close();
  }

  @Test
  void isLiveButNotReadyWhileItStarts() {
    assertThat(send(locked, "GET /health/live", "", LOCAL)).startsWith("200");
    assertThat(send(locked, "GET /health", "", LOCAL)).startsWith("503").contains("not ready");
  }

  @Test
  void asksForTheTokenOnEveryRouteOfTheApiAndTheMetrics() {
    List<String> requests = new ArrayList<>(List.of("GET /metrics"));
    API.queries().keySet().forEach(path -> requests.add("GET " + path));
    API.commands().keySet().forEach(path -> requests.add("POST " + path));

    assertThat(requests)
        .map(request -> request.replaceAll("\\{\\w+}", "1"))
        .allSatisfy(
            request -> {
              assertThat(send(locked, request, "{}", LOCAL, JSON)).startsWith("401");
              assertThat(
                      send(
                          locked,
                          request,
                          "{}",
                          LOCAL,
                          JSON,
                          "Authorization: Bearer " + TOKEN + "x"))
                  .startsWith("401");
              assertThat(send(locked, request, "{}", LOCAL, JSON, "Authorization: Bearer " + TOKEN))
                  .matches("(?s)(503|400).*");
            });
  }

  @Test
  void takesCommandsFromItsOwnOriginOnly() {
    assertThat(send(open, PAUSE, "{}", LOCAL, JSON, "Origin: http://localhost")).startsWith("503");
    assertThat(List.of("http://other.example", "http://localhost:81", "null"))
        .allSatisfy(
            origin ->
                assertThat(send(open, PAUSE, "{}", LOCAL, JSON, "Origin: " + origin))
                    .startsWith("403"));
    assertThat(send(open, PAUSE, "{}", LOCAL, "Content-Type: text/plain")).startsWith("415");
  }

  @Test
  void withoutATokenServesOnlyLoopbackNames() {
    assertThat(send(open, "GET /api", "", "Host: [::1]:80")).startsWith("503");
    assertThat(send(open, "GET /api", "", "Host: localhost.other.example")).startsWith("403");
  }

  @Test
  void refusesABodyThatIsTooLargeOrMalformed() {
    assertThat(send(open, PAUSE, " ".repeat(20_000) + "{}", LOCAL, JSON)).startsWith("413");
    assertThat(send(open, PAUSE, "{} {}", LOCAL, JSON)).startsWith("400").contains("not JSON");
    assertThat(send(open, PAUSE, "[]", LOCAL, JSON)).startsWith("400");
  }

  @Test
  void servesEveryAssetThatThePageNamesAndForbidsAllOthers() {
    String page = send(open, "GET /", "", LOCAL);

    assertThat(page).contains("Content-Security-Policy: default-src 'self'");
    assertThat(Pattern.compile("(?:src|href)=\"([^#\"]+)\"").matcher(page).results())
        .hasSizeGreaterThan(4)
        .allSatisfy(
            asset -> assertThat(send(open, "GET /" + asset.group(1), "", LOCAL)).startsWith("200"));
  }

  @Test
  void describesEveryRouteInOpenApi() {
    List<String> routes =
        new ArrayList<>(List.of("get /health", "get /health/live", "get /metrics"));
    API.queries().keySet().forEach(path -> routes.add("get " + path));
    API.commands().keySet().forEach(path -> routes.add("post " + path));
    JsonNode paths = openApi().get("paths");

    assertThat(
            namesIn(paths)
                .flatMap(path -> namesIn(paths.get(path)).map(method -> method + " " + path))
                .filter(route -> !route.startsWith("parameters")))
        .containsExactlyInAnyOrderElementsOf(routes);
  }

  @Test
  void describesEveryFieldOfEveryAnswerInOpenApi() {
    JsonNode schemas = openApi().at("/components/schemas");
    Stream.of(
            Status.class,
            Totals.class,
            NetworkMap.class,
            FlowPage.class,
            SwitchRow.class,
            Event.class,
            Monitor.SetAside.class,
            UpdateSummary.class,
            UpdateDetail.class,
            DrainPreview.class)
        .flatMap(type -> Stream.concat(Stream.of(type), Stream.of(type.getClasses())))
        .filter(type -> type != FlowPage.Filter.class)
        .forEach(
            type ->
                assertThat(namesIn(schemas.get(type.getSimpleName()).get("properties")))
                    .containsExactlyElementsOf(
                        Stream.of(type.getRecordComponents())
                            .map(RecordComponent::getName)
                            .toList()));
  }

  @Test
  void readsAddressesAsPeopleWriteThem() {
    assertThat(List.of("9000", ":9000", "http://127.0.0.1:9000/"))
        .map(Address::parse)
        .containsOnly(new Address("127.0.0.1", 9000));
    assertThat(Address.parse("[::1]:80").url()).isEqualTo("http://[::1]:80/");
    assertThatThrownBy(() -> Address.parse("localhost:70000"))
        .isInstanceOf(BadInputException.class);
  }

  private static JsonNode openApi() {
    String answer = send(open, "GET /openapi.yaml", "", LOCAL);
    LoaderOptions options = new LoaderOptions();
    options.setMaxAliasesForCollections(1000);
    Object document = new Yaml(options).load(answer.substring(answer.indexOf("openapi: 3")));
    return new ObjectMapper().valueToTree(document);
  }

  private static Stream<String> namesIn(JsonNode object) {
    return object.propertyStream().map(Map.Entry::getKey);
  }

  private static WebServer server(Optional<String> token) throws IOException {
    InetSocketAddress free = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    return new WebServer(ServerSocketChannel.open().bind(free), "localhost", token);
  }

  /** The answer from its status on. A socket is used, since HttpClient sets the Host itself. */
  private static String send(WebServer server, String request, String body, String... headers) {
    String text =
        request
            + " HTTP/1.0\r\n"
            + String.join("\r\n", headers)
            + "\r\nContent-Length: "
            + body.length()
            + "\r\n\r\n"
            + body;
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.address().port())) {
      socket.getOutputStream().write(text.getBytes(StandardCharsets.UTF_8));
      String answer = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      return answer.substring(answer.indexOf(' ') + 1);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
