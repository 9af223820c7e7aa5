package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.console.format.TextTable;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.ProgramInterpreter;
import io.interlock.policy.program.language.ProgramPacketDecision;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.language.ProgramValue.Route;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Sends one packet through a compiled program. */
@Command(
    name = "trace",
    description = "Compiles a program, and sends a packet through its tables on emulated switches.",
    footer = {
      "%nExample:",
      "  interlock policy trace web.policy --topology net.json \\",
      "    --packet srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=22"
    })
final class TracePacketCommand implements Runnable {
  @Parameters(paramLabel = "PROGRAM", description = "The packet program.")
  private Path file;

  @Option(
      names = "--packet",
      required = true,
      paramLabel = "FIELD=VALUE,...",
      description = "srcIP, dstIP, proto, srcPort, dstPort and dscp. Those left out are 0.")
  private String packet;

  @Option(
      names = "--at",
      paramLabel = "SWITCH",
      description = "Where it enters. Default: where its route starts, or its source address lies.")
  private @Nullable String at;

  @Option(
      names = "--verdict",
      paramLabel = "MIDDLEBOX=WORD",
      description = "What a middlebox says of it. Default: a word that the program does not name.")
  private Map<String, String> verdicts = new LinkedHashMap<>();

  @Mixin private TopologyFileOptions topology;
  @Mixin private RulePlacementOptions placement;
  @Mixin private CommandOutput output;

  @Override
  public void run() {
    ProgramPacketHeaders headers = headers();
    OfflineCompiledProgram program = placement.compile(file, topology, output);
    Function<String, String> verdictOf = verdictsFor(program.meaning());
    ProgramPacketDecision decision =
        ProgramInterpreter.run(program.meaning().program(), headers, verdictOf);
    String ingress = ingress(program.network(), decision, headers);
    ProgramNetworkEmulator network =
        new ProgramNetworkEmulator(program, (box, unused) -> verdictOf.apply(box));
    ProgramNetworkEmulator.Trip first = network.send(ingress, headers);
    ProgramNetworkEmulator.Trip later = network.send(ingress, headers);
    output.result(
        () -> json(first, later),
        out -> {
          out.println(describe(first));
          if (!later.equals(first)) {
            out.println("Later packets of the flow: " + describe(later));
          }
        });
  }

  private ProgramPacketHeaders headers() {
    try {
      return ProgramPacketHeaders.parse(packet);
    } catch (BadInputException e) {
      throw new BadInputException("--packet: " + e.reason(), e);
    }
  }

  private Function<String, String> verdictsFor(ProgramAnalysis analysis) {
    for (String name : verdicts.keySet()) {
      if (analysis.middleboxes().stream().noneMatch(box -> box.name().equals(name))) {
        throw new BadInputException("--verdict: the program calls no middlebox " + name);
      }
    }
    return name -> verdicts.getOrDefault(name, analysis.otherVerdict());
  }

  /**
   * Where the packet enters. The interpreter's result is used only for this: the path itself comes
   * from the compiled tables.
   */
  private String ingress(
      Network network, ProgramPacketDecision decision, ProgramPacketHeaders headers) {
    if (at != null && network.switchNumber(at) == Network.NONE) {
      throw new BadInputException("--at: the network has no switch " + at);
    }
    if (at != null || decision.result() instanceof Route) {
      return at != null ? at : ((Route) decision.result()).source();
    }
    return ProgramNetworkEmulator.switchOfSource(network, headers);
  }

  private static Map<String, @Nullable Object> json(
      ProgramNetworkEmulator.Trip first, ProgramNetworkEmulator.Trip later) {
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("path", first.path().orElse(null));
    if (first.fate() == TracedPath.Fate.MISSED) {
      json.put("leftToRouting", true);
    }
    if (!first.middleboxes().isEmpty()) {
      json.put("middleboxes", first.middleboxes());
      json.put("laterPath", later.path().orElse(null));
      json.put("laterMiddleboxes", later.middleboxes());
    }
    return json;
  }

  private static String describe(ProgramNetworkEmulator.Trip trip) {
    String end =
        switch (trip.fate()) {
          case DELIVERED -> "delivered";
          case MISSED -> "left to routing";
          default -> "dropped";
        };
    String boxes =
        trip.middleboxes().isEmpty()
            ? ""
            : "through " + String.join(" and ", trip.middleboxes()) + ", ";
    return TextTable.printable(String.join(" > ", trip.nodes()) + " (" + boxes + end + ")");
  }
}
