package io.interlock.app.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.ExternalPrograms;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Operation;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;

/** One demo serves all of these, each on a network of its own. */
class ConsoleIT {
  private static final String MARKUP =
      "<img src=x onerror=\"document.title='x'\"> &amp; \\ {Zürich}";
  private static final TrafficMatrix LIGHT = FourSwitchNetwork.traffic(1000, 50);

  /** Too much for the way by B alone. */
  private static final TrafficMatrix HEAVY = FourSwitchNetwork.traffic(2000, 150);

  private static DemoProcessFixture demo;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    demo = new DemoProcessFixture(folder);
  }

  @AfterAll
  static void everyCommandReplays() throws IOException {
    try {
      String servers = demo.cluster.bootstrapServers();
      JsonNode replay =
          CommandResult.of("replay", "--bootstrap-servers", servers, "--verify", "--json").json();
      assertThat(replay.get("differences").asInt()).isZero();
    } finally {
      demo.close();
    }
  }

  @Test
  void anOperatorFailsALinkDrainsAnotherAndStepsBackByKeyboard() {
    try (HeadlessBrowser browser = new HeadlessBrowser()) {
      browser.open(demo.url, DemoProcessFixture.TOKEN);
      browser.press("#links button", "Amsterdam – Frankfurt");
      browser.press("#selection button", "Fail link");
      browser.press("nav a", "Updates");
      browser.awaitText("#update-head", "link Amsterdam-Frankfurt down", "completed");
      browser.awaitText(
          "#update-detail", "Timeline", "Critical path", "Dependency graph", "set-weights");

      browser.press("nav a", "Map");
      browser.press("#links button", "Frankfurt – Milan");
      browser.press("#selection button", "Drain");
      browser.awaitText("#dialog", "flows would move, and 0 would be cut off");
      assertThat(browser.text("#selection")).doesNotContain("drained", "Load 0 Mbit/s 0 Mbit/s");
      browser.press("#confirm", "Drain");
      browser.awaitText("#selection", "drained", "Load 0 Mbit/s 0 Mbit/s");
      browser.awaitText("#figures", "Update 3");

      browser.type("#history", Keys.HOME);
      browser.awaitText("#banners", "as update 1 left them");
      assertThat(browser.text("#links"))
          .contains("Amsterdam – Frankfurt")
          .doesNotContain("down", "drained");
      browser.type("#history", Keys.RIGHT);
      browser.awaitText("#banners", "as update 2 left them");
      assertThat(browser.text("#links")).contains("down").doesNotContain("drained");
      browser.press("#live", "Live");
      browser.awaitText("#links", "drained");

      browser.press("nav a", "Log");
      browser.awaitText("#events", "link Frankfurt-Milan drained, by the console");
      assertThat(browser.consoleErrors()).isEmpty();
    }
    try (KafkaTopicObserver observer = new KafkaTopicObserver(demo.cluster, Topic.REPORTS)) {
      assertThat(observer.inspect("default").getViolations())
          .isEqualTo(FourSwitchNetwork.NO_VIOLATIONS);
    }
  }

  @Test
  void aSwitchNamedWithMarkupAndQuotesAppearsAsTyped() {
    addMarkedUp("markup");
    demo.publish(Topic.LINK_STATE, "markup", FourSwitchNetwork.cut(MARKUP, "nowhere"));
    demo.cli("markup", "fault", "slow", MARKUP, 2, "--json").json();

    assertThat(demo.cli("markup", "drain", MARKUP).out()).contains("switch " + MARKUP + " drained");
    try (HeadlessBrowser browser = new HeadlessBrowser()) {
      browser.open(demo.url + "?network=markup", DemoProcessFixture.TOKEN);
      browser.awaitText("#links", MARKUP);
      assertThat(browser.evaluate("graph._cyreg.cy.nodes()[0].data('label')")).isEqualTo(MARKUP);
      Map.of(
              "Flows",
              "#flow-table",
              "Updates",
              "#steps",
              "Switches",
              "#switch-table",
              "Log",
              "#events")
          .forEach(
              (view, content) -> {
                browser.press("nav a", view);
                browser.awaitText(content, MARKUP);
              });
      browser.press("nav a", "Trace");
      browser.type("#trace-at", MARKUP);
      browser.type("#trace-to", "B" + Keys.ENTER);
      browser.awaitText("#trace-result", "routing, flow " + MARKUP + ">B", "delivered at B");
      browser.press("nav a", "Log");
      browser.awaitText("#dead-letters", "markup", "nowhere");
      assertThat(browser.evaluate("document.querySelectorAll('main img').length")).isEqualTo(0L);
      assertThat(browser.consoleErrors()).isEmpty();
    }
  }

  @Test
  void promtoolAcceptsTheMetricsAndTheAlertRulesUseOnlyThose() throws Exception {
    addMarkedUp("measured");
    Path rules = ChildProcess.HOME.resolve("deploy/prometheus/alerts.yml");
    String metrics = demo.text("metrics");

    assertThat(metrics)
        .contains("switch=\"" + MARKUP.replace("\\", "\\\\").replace("\"", "\\\"") + "\"")
        .contains("interlock_max_utilization_ratio{network=\"measured\"} 0.5\n")
        .containsPattern("solve_duration_seconds_count\\{network=\"measured\"} [1-9]")
        .containsPattern("update_duration_seconds_count\\{network=\"measured\".*} [1-9]")
        .containsPattern("acknowledgement_latency_seconds_count\\{network=\"measured\"} [1-9]");
    assertThat(
            Pattern.compile("interlock_\\w+")
                .matcher(Files.readString(rules))
                .results()
                .map(MatchResult::group))
        .isNotEmpty()
        .allSatisfy(name -> assertThat(metrics).contains("\n" + name + "{"));
    assertThat(ExternalPrograms.run(metrics, "promtool", "check", "metrics")).isEmpty();
    assertThat(ExternalPrograms.run("", "promtool", "check", "rules", rules.toString()))
        .contains("SUCCESS");
  }

  @Test
  void aPausedNetworkGetsNoOperationUntilItIsResumed() throws IOException {
    demo.add("paused", FourSwitchNetwork.TOPOLOGY, LIGHT);
    demo.cli("paused", "pause", "--json").json();
    long before = operations("paused");

    demo.publish(Topic.TRAFFIC_MATRIX, "paused", HEAVY);
    demo.awaitStatus("paused", status -> status.at("/open/0/steps").asInt() > 0);

    assertThat(demo.cli("paused", "status").out())
        .contains(
            "PAUSED", "update 2 of routing (interval)", "waits for the network to be resumed");
    assertThat(demo.get("paused", "/updates/2").findValuesAsText("status")).contains("waiting");
    assertThat(operations("paused")).isEqualTo(before);
    demo.cli("paused", "resume", "--json").json();
    awaitCompleted("paused", 2);
    assertThat(operations("paused")).isGreaterThan(before);
  }

  @Test
  void shadowModePlansAndSendsNothingAndApprovalModeWaitsToBeTold() throws IOException {
    demo.add("shadow", FourSwitchNetwork.TOPOLOGY, LIGHT);
    demo.cli("shadow", "mode", "shadow", "--json").json();
    long before = operations("shadow");

    demo.publish(Topic.TRAFFIC_MATRIX, "shadow", HEAVY);
    demo.awaitStatus("shadow", status -> status.at("/last/outcome").asText().equals("shadowed"));
    await()
        .atMost(ChildProcess.MAX_WAIT)
        .until(() -> demo.get("shadow", "/flows?routes=planned&via=C").get("total").asInt() == 1);
    assertThat(demo.get("shadow", "/flows?via=C").get("total").asInt()).isZero();
    demo.awaitStatus("shadow", status -> status.at("/held/0/owner").asText().equals("routing"));
    assertThat(demo.cli("shadow", "status").out()).contains("waits for the end of shadow mode");

    demo.cli("shadow", "mode", "approval", "--json").json();
    JsonNode waiting =
        demo.awaitStatus("shadow", status -> status.at("/open/0/needsApproval").asBoolean());
    assertThat(demo.cli("shadow", "approve", 1).err()).contains("update 1 is not open");
    assertThat(operations("shadow")).isEqualTo(before);

    int update = waiting.at("/open/0/update").asInt();
    demo.cli("shadow", "approve", update, "--json").json();
    awaitCompleted("shadow", update);
    assertThat(operations("shadow")).isGreaterThan(before);
  }

  @Test
  void aRequestWithoutTheTokenOrWithAMisspeltFieldChangesNothing() throws IOException {
    demo.add("guarded", FourSwitchNetwork.TOPOLOGY, LIGHT);

    assertThat(demo.post("guarded", "pause", "{}", "").statusCode()).isEqualTo(401);
    assertThat(demo.post("guarded", "pause", "{}", "not-the-right-token").statusCode())
        .isEqualTo(401);
    assertThat(
            demo.post(
                    "guarded",
                    "drain",
                    "{\"switch\": \"A\", \"too\": \"B\"}",
                    DemoProcessFixture.TOKEN)
                .statusCode())
        .isEqualTo(400);

    // Its journals are ordered, so these two come after anything that the others had written.
    demo.cli("guarded", "fault", "slow", "C", 3, "--json").json();
    demo.cli("guarded", "drain", "C", "--apply", "--json").json();
    assertThat(demo.get("guarded", "").get("paused").asBoolean()).isFalse();
    assertThat(demo.get("guarded", "/events").findValuesAsText("kind"))
        .containsExactly("command", "command");
  }

  @Test
  void aDrainThatWouldCutOffTrafficIsRefusedUnlessForced() throws IOException {
    demo.add("drained", FourSwitchNetwork.TOPOLOGY, LIGHT);
    assertThat(demo.cli("drained", "drain", "B").out())
        .contains("Flows that move: 1", "Add --apply");
    assertThat(demo.get("drained", "").get("drains")).isEmpty();
    demo.cli("drained", "drain", "B", "--apply", "--json").json();

    CommandResult refused = demo.cli("drained", "drain", "A", "C", "--apply");
    assertThat(refused.status()).isEqualTo(1);
    assertThat(refused.err()).contains("draining link A-C would leave no path for A>D");
    assertThat(
            demo.post("drained", "drain", "{\"switch\": \"C\"}", DemoProcessFixture.TOKEN)
                .statusCode())
        .isEqualTo(409);

    demo.cli("drained", "drain", "A", "C", "--apply", "--force", "--json").json();
    demo.awaitStatus("drained", status -> status.at("/traffic/unmetMbps").asDouble() == 50);
    demo.cli("drained", "undrain", "B", "--apply", "--json").json();
    demo.awaitStatus("drained", status -> status.at("/traffic/unmetMbps").asDouble() == 0);
  }

  @Test
  void aTraceAndTheStatusFollowTheTablesAndNotThePlan() {
    demo.add("traced", FourSwitchNetwork.TOPOLOGY, LIGHT);
    demo.awaitStatus("traced", status -> status.get("checked").asBoolean());
    demo.cli("traced", "pause", "--json").json();
    demo.cli("traced", "drain", "B", "D", "--apply", "--json").json();

    assertThat(demo.cli("traced", "status").out())
        .contains("violations  0", "B-D: NOT EMPTY", "1 planned flow (A>D)", "fallback pair");
    assertThat(demo.cli("traced", "trace", "A", "D").out())
        .contains(
            "100.0%: A > B > D", "owner routing, flow A>D", "delivered at D", "crosses a drained");
    assertThat(demo.cli("traced", "trace", "D", "A", "--json").json().findValuesAsText("owner"))
        .containsOnly("fallback");
    CommandResult bad = demo.cli("traced", "trace", "A", "D", "--packet", "port=1");
    assertThat(bad.status()).isEqualTo(2);
    assertThat(bad.err()).contains("a packet has no field \"port\"");

    demo.cli("traced", "fault", "fail", "B", "D", "--json").json();
    demo.awaitStatus(
        "traced",
        status ->
            status.at("/traffic/deadPathMbps").asDouble() == 50
                && status.get("outsideHarm").asInt() > 0);
    assertThat(demo.cli("traced", "trace", "A", "D").out()).contains("link B-D is down");
    assertThat(demo.text("metrics"))
        .containsPattern("outside_harm_total\\{network=\"traced\"} [1-9]");
  }

  @Test
  void portCountersAppearBesideThePlannedLoad() throws IOException {
    demo.add("counted", FourSwitchNetwork.TOPOLOGY, LIGHT);
    List<PortRate> ports =
        IntStream.rangeClosed(1, 3)
            .mapToObj(port -> new PortRate(port, 42.0, 0.0, port == 1 ? 9L : 0L))
            .toList();

    demo.publish(Topic.PORT_STATISTICS, "counted", new PortStatistics("A", 60_000L, ports));

    demo.awaitStatus("counted", status -> status.at("/warnings/0/kind").asText().equals("drops"));
    assertThat(demo.cli("counted", "status").out()).contains("port 1 of A", "dropped 9 packets");
    assertThat(demo.get("counted", "/events").findValuesAsText("kind")).contains("warning");
    assertThat(demo.get("counted", "/map").at("/links/0/measuredMbps").asDouble()).isEqualTo(42);
    assertThat(demo.text("metrics"))
        .contains(
            "link_measured_bytes_per_second{from=\"A\",network=\"counted\",to=\"B\"} 5250000");
  }

  @Test
  void theSchedulerLearnsThatASwitchWasSlowed() {
    demo.add("slowed", FourSwitchNetwork.TOPOLOGY, LIGHT);

    demo.cli("slowed", "fault", "slow", "C", 20, "--json").json();
    demo.cli("slowed", "fault", "fail", "A", "B", "--json").json();

    await()
        .atMost(ChildProcess.MAX_WAIT)
        .until(() -> demo.get("slowed", "/switches").at("/switches/2/insertMs").asDouble() > 10);
  }

  private static void addMarkedUp(String network) {
    List<Switch> switches =
        Stream.of(MARKUP, "B")
            .map(id -> Switch.newBuilder().setId(id).setRuleCapacity(10).build())
            .toList();
    demo.add(
        network,
        new Topology(switches, List.of(FourSwitchNetwork.link(MARKUP, "B", 1))),
        new TrafficMatrix(1000L, 0, 1, List.of(FourSwitchNetwork.flow(MARKUP, "B", 50))));
  }

  private static void awaitCompleted(String network, int update) {
    demo.awaitStatus(
        network,
        status ->
            status.at("/last/update").asInt() >= update
                && status.at("/last/outcome").asText().equals("completed"));
  }

  /** All that the commands topic holds for the network. */
  private static long operations(String network) {
    long count = 0;
    try (KafkaTopicFollower follower =
        new KafkaTopicFollower(demo.cluster, List.of(Topic.COMMANDS))) {
      while (!follower.hasReadHistory()) {
        count +=
            follower.poll(Duration.ofMillis(20)).stream()
                .filter(one -> one.network().equals(network) && one.value() instanceof Operation)
                .count();
      }
    }
    return count;
  }
}
