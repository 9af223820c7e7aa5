package io.interlock.app.policy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.PublicDataSetFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The offline commands, as a user runs them. */
class ProgramCommandsTest {
  private static final Path EXAMPLES = ChildProcess.HOME.resolve("examples");
  private static final Path CAMPUS = EXAMPLES.resolve("programs/campus.json");
  private static final String TO_D = "srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=";

  @TempDir Path folder;

  private static Path example(String name) {
    return EXAMPLES.resolve("programs/" + name + ".policy");
  }

  private static CommandResult check(String program, Path pipeline) {
    return CommandResult.of("policy", "check", example(program), "--pipeline", pipeline);
  }

  private static Path pipeline(String name) {
    return EXAMPLES.resolve("pipelines/" + name + ".json");
  }

  private static CommandResult trace(Path program, Path topology, String packet, String... more) {
    Stream<Object> words =
        Stream.of("policy", "trace", program, "--topology", topology, "--packet", packet, "--json");
    return CommandResult.of(Stream.concat(words, Stream.of(more)).toArray());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=80; ["a","b","d"]
          srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=22; ["a","b","c","d"]
          srcIP=10.0.4.7,dstIP=10.0.1.9,proto=17,srcPort=9,dstPort=80; ["d","c","b","a"]
          srcIP=10.0.1.5,dstIP=10.0.1.9,proto=6,srcPort=9,dstPort=443; ["a"]
          srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=1024; null
          srcIP=10.0.4.8,dstIP=10.0.1.9,proto=6,srcPort=9,dstPort=80; null
          srcIP=10.0.1.5,dstIP=10.0.9.9,proto=6,srcPort=9,dstPort=80; null
          """)
  void tracesTheWorkedCase(String packet, String path) {
    CommandResult run =
        trace(
            PublicDataSetFiles.workedCase("policy/waypoint.policy"),
            PublicDataSetFiles.workedCase("policy/topology.json"),
            packet);
    assertThat(run.json()).hasToString("{\"path\":" + path + "}");
  }

  @Test
  void tracesFirstAndLaterPacketsOfAFirewalledFlow() {
    JsonNode json =
        trace(example("firewall"), CAMPUS, TO_D + 22, "--verdict", "firewall=SENSITIVE").json();
    assertThat(json.get("path"))
        .map(JsonNode::asText)
        .containsExactly("gw", "firewall", "a", "b", "d");
    assertThat(json.get("laterPath")).map(JsonNode::asText).containsExactly("gw", "a", "b", "d");
    assertThat(trace(example("firewall"), CAMPUS, "srcIP=10.0.4.1").json().has("leftToRouting"))
        .isTrue();
  }

  @Test
  void aPacketThatEntersAwayFromItsRouteIsDropped() {
    assertThat(trace(example("web"), CAMPUS, TO_D + 80).json().get("path")).hasSize(4);
    assertThat(trace(example("web"), CAMPUS, TO_D + 80, "--at", "b").json().get("path").isNull())
        .isTrue();
  }

  @Test
  void badInputNamesItsPlaceAndExitsWithTwo() throws IOException {
    Path typo =
        Files.writeString(
            folder.resolve("typo.policy"), "def onPacket(pkt):\n  return opt(gw -> \"e\")");
    Map<String, CommandResult> runs =
        Map.of(
            "typo.policy: line 2, column 20: the network has no switch \"e\"",
                trace(typo, CAMPUS, TO_D + 1),
            "--packet: dstPort=65536 is not", trace(example("web"), CAMPUS, TO_D + 65536),
            "--at: the network has no switch e",
                trace(example("web"), CAMPUS, TO_D + 1, "--at", "e"),
            "room is given for e", trace(example("web"), CAMPUS, TO_D + 1, "--room", "e=1"),
            "calls no middlebox e", trace(example("web"), CAMPUS, TO_D + 1, "--verdict", "e=1"),
            "is for one switch", trace(example("one-sender"), CAMPUS, TO_D + 1),
            "no single switch can run it", check("firewall", pipeline("of-dpa")),
            "leads to t0, which is no later table",
                check("web", edited("simple-dp", "[\"t2\"", "[\"t0\"")),
            "tables[0].maxRule: a table has only",
                check("web", edited("simple-dp", "maxRules", "maxRule")));
    runs.forEach(
        (message, run) -> {
          assertThat(run.err()).contains(message);
          assertThat(run.status()).isEqualTo(2);
        });
  }

  @Test
  void secureL3RouteFitsSimpleDpAndTwoHostL3RouteDoesNot() {
    assertThat(check("one-sender", pipeline("simple-dp")).out()).contains("It fits.");
    CommandResult refused = check("two-senders", pipeline("simple-dp"));
    assertThat(refused.status()).isOne();
    assertThat(refused.out())
        .contains("the register of table t1 has 0 bits", "sufficient, not necessary");
  }

  @Test
  void onPktFitsExampleDpUntilATableOrRegisterShrinks() throws IOException {
    assertThat(check("verified", pipeline("example-dp")).status()).isZero();
    assertThat(check("verified", edited("example-dp", ": 16", ": 1")).out())
        .contains("the register of table t4 has 1 bits");
    assertThat(check("verified", edited("example-dp", "1048576", "8")).out())
        .contains("table t2 holds 8 rules");
  }

  @Test
  void aProgramThatFitsComesWithItsTableContents() {
    JsonNode json =
        CommandResult.of(
                "policy",
                "check",
                example("two-senders"),
                "--pipeline",
                pipeline("of-dpa"),
                "--json")
            .json();
    assertThat(json.get("fits").asBoolean()).isTrue();
    assertThat(json.get("tables").toString())
        .contains("policy-acl", "srcIP=10.0.0.2", "Forward(5)");
  }

  @Test
  void compileReportsEachSwitchsTablesAndRules() {
    JsonNode json =
        CommandResult.of(
                "policy", "compile", example("web"), "--topology", CAMPUS, "--rules", "--json")
            .json();
    assertThat(json.get("switches")).hasSize(6);
    assertThat(json.get("switches").get(0).get("tables").fieldNames())
        .toIterable()
        .contains("entry", "srcIP", "dstPort");
    assertThat(json.get("entries")).hasSize(json.get("rules").asInt());
  }

  @Test
  void aLoopNeedsFewerRulesInSeveralTablesThanInOne() {
    JsonNode json =
        CommandResult.of("policy", "compile", example("least-loaded"), "--tables", 3, "--json")
            .json();
    assertThat(json.get("tables")).hasSize(3);
    assertThat(json.get("ruleBound").asDouble())
        .isLessThan(json.get("singleTableRuleBound").asDouble() / 3);
  }

  private Path edited(String name, String from, String to) throws IOException {
    String text = Files.readString(pipeline(name)).replace(from, to);
    return Files.writeString(Files.createTempFile(folder, name, ".json"), text);
  }
}
