package io.interlock.console.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.console.api.DrainPreview;
import io.interlock.console.api.DrainStatus;
import io.interlock.console.api.FinishedUpdateSummary;
import io.interlock.console.api.FlowListPage;
import io.interlock.console.api.NetworkLoadMap;
import io.interlock.console.api.NetworkStatus;
import io.interlock.console.api.SwitchStatusRow;
import io.interlock.console.api.TrafficTotals;
import io.interlock.console.api.UpdateStepDetails;
import io.interlock.console.monitor.DeploymentMonitor;
import io.interlock.console.monitor.EventLogEntry;
import io.interlock.console.monitor.MeasuredTrafficWarnings;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.console.trace.PacketTrace;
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
class ConsoleWebServerTest {
  private static final String TOKEN = "sixteen-or-more-characters";
  private static final String PAUSE = "POST /api/networks/default/pause";
  private static final String LOCAL = "Host: localhost";
  private static final String JSON = "Content-Type: application/json";
  private static final HttpApiRoutes API = new HttpApiRoutes(() -> null);

  /** The published OpenAPI names of the records whose Java names differ. */
  private static final Map<Class<?>, String> SCHEMA_NAMES =
      Map.ofEntries(
          Map.entry(NetworkStatus.class, "Status"),
          Map.entry(DrainStatus.class, "Drained"),
          Map.entry(NetworkStatus.OpenUpdateStatus.class, "Open"),
          Map.entry(TrafficTotals.class, "Totals"),
          Map.entry(NetworkLoadMap.class, "NetworkMap"),
          Map.entry(NetworkLoadMap.MapSwitch.class, "Site"),
          Map.entry(NetworkLoadMap.MapLink.class, "Edge"),
          Map.entry(NetworkLoadMap.MulticastStream.class, "Stream"),
          Map.entry(FlowListPage.class, "FlowPage"),
          Map.entry(FlowListPage.FlowRow.class, "Flow"),
          Map.entry(FlowListPage.PathRow.class, "Route"),
          Map.entry(SwitchStatusRow.class, "SwitchRow"),
          Map.entry(EventLogEntry.class, "Event"),
          Map.entry(DeploymentMonitor.DeadLetterSummary.class, "SetAside"),
          Map.entry(FinishedUpdateSummary.class, "UpdateSummary"),
          Map.entry(UpdateStepDetails.class, "UpdateDetail"));

  private static ConsoleWebServer open;
  private static ConsoleWebServer locked;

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
            NetworkStatus.class,
            TrafficTotals.class,
            NetworkLoadMap.class,
            FlowListPage.class,
            SwitchStatusRow.class,
            EventLogEntry.class,
            DeploymentMonitor.DeadLetterSummary.class,
            FinishedUpdateSummary.class,
            UpdateStepDetails.class,
            DrainStatus.class,
            DrainOccupant.class,
            SchedulerStatusSnapshot.HeldTarget.class,
            MeasuredTrafficWarnings.TrafficWarning.class,
            PacketTrace.class,
            DrainPreview.class)
        .flatMap(type -> Stream.concat(Stream.of(type), Stream.of(type.getClasses())))
        .filter(type -> type != FlowListPage.FlowFilter.class)
        .forEach(
            type ->
                assertThat(namesIn(schemas.get(schemaName(type)).get("properties")))
                    .containsExactlyElementsOf(
                        Stream.of(type.getRecordComponents())
                            .map(RecordComponent::getName)
                            .toList()));
  }

  @Test
  void readsAddressesAsPeopleWriteThem() {
    assertThat(List.of("9000", ":9000", "http://127.0.0.1:9000/"))
        .map(HttpAddress::parse)
        .containsOnly(new HttpAddress("127.0.0.1", 9000));
    assertThat(HttpAddress.parse("[::1]:80").url()).isEqualTo("http://[::1]:80/");
    assertThatThrownBy(() -> HttpAddress.parse("localhost:70000"))
        .isInstanceOf(BadInputException.class);
  }

  private static String schemaName(Class<?> type) {
    return SCHEMA_NAMES.getOrDefault(type, type.getSimpleName());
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

  private static ConsoleWebServer server(Optional<String> token) throws IOException {
    InetSocketAddress free = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    return new ConsoleWebServer(ServerSocketChannel.open().bind(free), "localhost", token);
  }

  /** The answer from its status on. A socket is used, since HttpClient sets the Host itself. */
  private static String send(
      ConsoleWebServer server, String request, String body, String... headers) {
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
