package io.interlock.policy.program.language;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ProgramValue.Constant;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What programs mean, and how their mistakes are reported. */
class ProgramLanguageTest {
  private static final ProgramPacketHeaders PACKET =
      ProgramPacketHeaders.parse(
          "srcIP=10.0.1.77,dstIP=10.0.4.9,proto=tcp,srcPort=9,dstPort=22,dscp=10");

  /** Bodies are written with "|" for a line end and ">" for each level of indentation. */
  private static String program(String body) {
    return "def onPacket(pkt):\n    "
        + body.replace("|>>", "\n            ").replace("|>", "\n        ").replace("|", "\n    ");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " gives ",
      textBlock =
          """
          return Forward({10.0.0.0/8: 1, 10.0.1.64/26: 2, 10.0.1.0/24: 3}[pkt.srcIP]) gives Forward(2)
          return Forward({(10.0.0.0/8, 22): 1, (10.0.1.0/24, 23): 2}[pkt.srcIP, pkt.dstPort]) gives Forward(1)
          x = {10.9.0.0/16: 1}[pkt.srcIP]|return NORMAL gives DROP
          return Forward({1: 1}.get(pkt.dstPort, 7)) gives Forward(7)
          if pkt.proto == 17 and {1: 1}[pkt.dstPort] == 1: return DROP|return NORMAL gives NORMAL
          if pkt.proto == 17: return NORMAL gives DROP
          return NORMAL if 20 <= pkt.dstPort < 23 & pkt.srcAddr == 10.0.1.0/24 else DROP gives NORMAL
          return NORMAL if not pkt.dstPort in range(23, 1000) else DROP gives NORMAL
          return NORMAL if 9 in (pkt.dstPort, pkt.srcPort) else DROP gives NORMAL
          return Forward(2 + 3 * 4 - -7 / 2 + pkt.dscp % 4) gives Forward(20)
          n = 0|for k, v in {1: 10, 2: 20, 3: 30}.items():|>if k == 2: continue|>n += v|return Forward(n) gives Forward(40)
          n = 0|while True:|>n += 1|>if n * n > pkt.dscp:|>>break|return Forward(port=n) gives Forward(4)
          a, b = 1, 2; a, b = b, a|return Forward(10 * a + min(b, len([0, 0]))) gives Forward(21)
          if pkt.proto == 6: return|return NORMAL gives DROP
          return NORMAL if pkt.srcIP not in set() else DROP gives NORMAL
          n = 0|for i in range(7, 0, -3): n = 10 * n + i|return Forward(n) gives Forward(741)
          return Forward(len(range(0, 7, 2)) + len(range(5, 2))) gives Forward(4)
          t = {9: 22}|if pkt.srcPort in t.keys() and pkt.dstPort in t.values(): return NORMAL gives NORMAL
          return DROP if 1 < pkt.srcPort < 9 < 30 else NORMAL gives NORMAL
          way = gw -> "b"|return any(way -> d, rate=5) gives any(gw -> b -> d, rate=5)
          if pkt.srcIP in 10.0.1.76/30 and pkt.srcIP != pkt.dstIP: return NORMAL gives NORMAL
          """)
  void theInterpreterAndTheDecisionGraphGiveTheStatedMeaning(String body, String ending) {
    ParsedPacketProgram program = ParsedPacketProgram.parse(program(body));
    assertThat(ProgramInterpreter.run(program, PACKET, box -> "").result()).hasToString(ending);
    ProgramPacketDecision compiled =
        ProgramAnalysis.of(program)
            .decisions()
            .valueAt(level -> PACKET.get(PacketField.ALL.get(level)));
    assertThat(compiled.result()).hasToString(ending);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          if pkt.proto == 6|>return DROP => line 2, column 22: expected ':', and found the end of the line
          if True:|return DROP => line 3, column 5: expected an indented block, and found 'return'
          x = 1|>return DROP => line 3, column 9: this line is indented for no reason
          if True:|>>x = 1|>x = 2 => line 4, column 9: this line lines up with no block above it
          x = {1, 2|return DROP => line 2, column 9: this '{' is never closed
          x = "a => line 2, column 9: this string does not end on its line
          x = $ => line 2, column 9: '$' (U+0024) has no meaning here
          x = 10.0.0.256 => line 2, column 9: 10.0.0.256 is no IPv4 address or prefix
          return Forward(pkt.vlan) => line 2, column 24: a packet has no field "vlan"
          return Forward(y) => line 2, column 20: y is not defined
          break => line 2, column 5: 'break' belongs in a loop
          DROP => line 2, column 5: this does nothing
          x = {1: 2, 1: 3} => line 2, column 9: the table has two values for the key 1
          if pkt.dstPort == "ssh": return DROP => line 2, column 20: cannot compare a number with a string
          if pkt.dstPort in {10.0.0.1}: return DROP => line 2, column 20: cannot look for a number where each key is an address
          if pkt.dstPort: return DROP => line 2, column 8: expected a condition that is true or false, and found a number
          return opt(pkt.srcIP -> "a") => line 2, column 26: expected the name of a switch, and found an address
          return "a" -> "b" => line 2, column 12: expected opt(...)
          if pkt.dstPort == 4711: x = 1 + "a" => line 2, column 35: expected a number, and found a string
          if pkt.proto == 6: x = 1|return Forward(x) => line 3, column 20: x has no value yet
          return Forward(9 / pkt.dscp) => line 2, column 22: this divides by zero
          x = middlebox("fw", "lazy") => line 2, column 9: a middlebox is "stateless" or "stateful"
          x = range(1, 2, 0) => line 2, column 9: a range cannot step by 0
          '''Two|lines.'''|return y => line 4, column 12: y is not defined
          while True: pass => line 2, column 5: for some packet, this loop does not end
          i = 0|while i != pkt.dscp: i += 2 => line 3, column 5: for some packet, this loop does not end
          if pkt.srcIP == pkt.dstIP: return DROP => line 2, column 18: this needs a rule for each value of srcIP
          """)
  void aMistakeIsReportedWithItsLineColumnAndCause(String body, String message) {
    assertThatThrownBy(() -> ProgramAnalysis.of(ParsedPacketProgram.parse(program(body))))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(message);
  }

  static Stream<Arguments> hugePrograms() {
    return Stream.of(
        Arguments.of("#".repeat(ParsedPacketProgram.MAX_CHARACTERS), "too large"),
        Arguments.of("x = " + "(".repeat(50_000) + "1" + ")".repeat(50_000), "nested too deeply"),
        Arguments.of("x = " + "not ".repeat(50_000) + "True", "nested too deeply"),
        Arguments.of("x = 1" + " + 1".repeat(50_000), "levels deep"),
        Arguments.of("x = 1" + " < 1".repeat(50_000), "levels deep"),
        Arguments.of("if True: pass" + "|elif True: pass".repeat(5_000), "levels deep"),
        Arguments.of("x = 1|for i in range(99): x = (x, x, x, x)", "holds at most"),
        Arguments.of("x = 1|for i in range(99): x = [x]", "nest at most"),
        Arguments.of("x = range(9999999999)", "holds at most"),
        Arguments.of("r = range(999)|for i in r:|>for j in r:|>>for k in r: pass", "too large"),
        Arguments.of("return Forward(pkt.srcPort * pkt.dstPort)", "a rule for each value"));
  }

  @ParameterizedTest(name = "{index}: {1}")
  @MethodSource("hugePrograms")
  void aProgramPastALimitIsRefused(String body, String cause) {
    assertThatThrownBy(() -> ProgramAnalysis.of(ParsedPacketProgram.parse(program(body))))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void theDeepestProgramsThatAreAllowedFitTheStack() {
    String arms =
        IntStream.range(1, 490)
            .mapToObj(port -> "|elif pkt.dstPort == %s: return Forward(%s)".formatted(port, port))
            .collect(Collectors.joining());
    String chain =
        "|return NORMAL if pkt.dscp == 0" + " or pkt.dscp == 1".repeat(240) + " else DROP";
    assertThat(
            ProgramAnalysis.of(ParsedPacketProgram.parse(program("if False: pass" + arms + chain)))
                .decisions()
                .values())
        .hasSize(491);
  }

  @Test
  void chainsOfComparisonsWithinChainsAreReadOnce() {
    String nested = "True == (".repeat(50) + "True" + ") == True".repeat(50);
    assertThat(ParsedPacketProgram.parse(program("x = " + nested)).body()).hasSize(1);
  }

  @Test
  void docstringsMayStandAboveAndInsideTheFunction() {
    String text =
        "\"\"\"A \"note\" (#1\n  on two lines.\"\"\"\n" + program("'''Why.'''|return NORMAL");
    assertThat(ProgramInterpreter.run(ParsedPacketProgram.parse(text), PACKET, box -> "").result())
        .isEqualTo(Constant.NORMAL);
  }

  @Test
  void tabsLineEndsCommentsAndBracketsMayBeLaidOutFreely() {
    String text =
        "\n# é\r\nports = {\r\n  22, # ssh\r\n}\r\n\r\ndef onPacket(p):\r\n\tif p.dstPort \\\r\n in ports:\r\n# aside\r\n\t\treturn NORMAL  ";
    assertThat(ProgramInterpreter.run(ParsedPacketProgram.parse(text), PACKET, box -> "").result())
        .isEqualTo(Constant.NORMAL);
  }

  @Test
  void middleboxesAreRecordedInTheOrderOfTheirFirstCalls() {
    ParsedPacketProgram program =
        ParsedPacketProgram.parse(
            "a = middlebox('a', 'stateless'); b = middlebox('b', 'stateful')\n"
                + program(
                    "b.handle(pkt)|if b.handle(pkt) == BAD or a.handle(pkt) == BAD: return DROP|return opt(x -> y)"));
    assertThat(ProgramInterpreter.run(program, PACKET, box -> "OK").middleboxes())
        .extracting(Middlebox::name)
        .containsExactly("b", "a");
    assertThat(ProgramInterpreter.run(program, PACKET, box -> "BAD"))
        .isEqualTo(new ProgramPacketDecision(List.of(new Middlebox("b", true)), Constant.DROP));
  }
}
