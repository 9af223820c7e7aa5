package io.interlock.policy.program.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The cut bounds of table 2.2 in the thesis. Its 10-bit addresses are the /10 prefixes here. */
class PacketClassBoundsTest {
  private static final int HOSTS = 1024;
  private static final List<PacketField> SOURCE = List.of(PacketField.SRC_IP);
  private static final List<PacketField> DESTINATION = List.of(PacketField.DST_IP);

  /** A table over all addresses, with this many different values. */
  private static String table(String name, int bits, int outputs) {
    return IntStream.range(0, 1 << bits)
        .mapToObj(
            host -> new Prefix((long) host << (Prefix.HOST - bits), bits) + ": " + host % outputs)
        .collect(Collectors.joining(", ", name + " = {", "}\n"));
  }

  private static ProgramBranchDataflow whole(String text) {
    return new ProgramDataflowGraph(ProgramAnalysis.of(ParsedPacketProgram.parse(text))).whole();
  }

  /** The branches that the conditions on these fields alone divide a branch into. */
  private static List<ProgramBranchDataflow> splitBy(
      ProgramBranchDataflow branch, List<PacketField> fields) {
    return branch.split(branch.conditionsAmong(branch.derivable(branch.variablesOf(fields))));
  }

  private static List<Double> published(ProgramBranchDataflow branch, long domain) {
    return Stream.of(SOURCE, DESTINATION)
        .map(field -> branch.publishedClassBound(field, any -> domain))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({"10, 100, 2", "10, 100, 30", "10, 100, 5000", "12, 100, 30", "10, 200, 30"})
  void simpleRouteNeedsAClassForEachSwitch(int bits, int switches, int routes) {
    ProgramBranchDataflow program =
        whole(
            table("hosts", bits, switches)
                + """
                def onPacket(pkt):
                    first, last = hosts[pkt.srcIP], hosts[pkt.dstIP]
                    return Forward({(0, 1): 1, (1, 1): ROUTES - 1}.get((first, last), 0))
                """
                    .replace("ROUTES", "" + routes));
    assertThat(published(program, 1L << bits)).containsOnly((double) switches);
  }

  @ParameterizedTest
  @ValueSource(ints = {50, 5})
  void condRouteNeedsEveryAddress(int conditions) {
    String pairs =
        IntStream.range(1, conditions)
            .mapToObj(value -> "(%s.0.0.0/10, %s.0.0.0/10): %s".formatted(value, value, value))
            .collect(Collectors.joining(", "));
    ProgramBranchDataflow program =
        whole(
            table("hosts", 10, 100)
                + """
                def onPacket(pkt):
                    condition = {PAIRS}.get((pkt.srcIP, pkt.dstIP), 0)
                    return Forward({(0, 1, 0): 1, (4, 4, 1): 2}.get((hosts[pkt.srcIP], hosts[pkt.dstIP], condition), 0))
                """
                    .replace("PAIRS", pairs));
    assertThat(published(program, HOSTS)).containsOnly(1024.0);
  }

  /** The thesis's bound stays at 1,024 here, and it gives 100 as the true number. */
  @Test
  void aConditionThatNeverChangesCostsNothing() {
    ProgramBranchDataflow program =
        whole(
            table("hosts", 10, 100)
                + """
                def onPacket(pkt):
                    condition = {(1.0.0.0/10, 1.0.0.0/10): 0}.get((pkt.srcIP, pkt.dstIP), 0)
                    return Forward({(0, 1, 0): 1}.get((hosts[pkt.srcIP], hosts[pkt.dstIP], condition), 0))
                """);
    assertThat(published(program, HOSTS)).containsOnly(100.0);
  }

  @Test
  void secureRouteIsLooseAsAWholeAndTightForEachBranch() {
    ProgramBranchDataflow program =
        whole(
            table("forwarding", 10, 100)
                + """
                def onPacket(pkt):
                    if pkt.srcIP in {0.0.0.0/10, 64.0.0.0/10}:
                        return Drop()
                    else:
                        route = forwarding[pkt.dstIP]
                        return Forward(route)
                """);
    assertThat(published(program, HOSTS)).containsExactly(2.0, 1024.0);
    assertThat(splitBy(program, SOURCE))
        .map(branch -> published(branch, HOSTS))
        .containsExactly(List.of(1.0, 1.0), List.of(1.0, 100.0));
    assertThat(program.classBound(DESTINATION)).as("without guard edges").isEqualTo(100.0);
  }

  @Test
  void onPktNeedsWholeAddressesApartButTwoClassesOfSenders() {
    ProgramBranchDataflow program =
        whole(
            table("hosts", 10, 100)
                + """
                def onPacket(pkt):
                    if pkt.proto != 6:
                        return Drop()
                    if (pkt.srcIP, pkt.srcPort) in {(10.0.0.1, 22), (10.0.0.2, 80)}:
                        condition = {(10.0.0.9, 80): 1, (11.0.0.9, 22): 2}.get((pkt.dstIP, pkt.dstPort), 0)
                        return Forward(100 * condition + hosts[pkt.dstIP])
                    return Drop()
                """);
    assertThat(published(program, 1L << 32)).containsOnly(0x1p32);
    assertThat(
            program.publishedClassBound(
                List.of(PacketField.SRC_IP, PacketField.SRC_PORT), PacketField::size))
        .isEqualTo(2.0);
  }
}
