package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.TopologyFileOptions;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.Switch;
import io.interlock.records.SwitchRoom;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Option;

/** The flags that say where a program's tests may go. */
final class RulePlacementOptions {
  private static final Pattern ROOM = Pattern.compile("(?:(.+)=)?([0-9]{1,9})");

  @Option(
      names = "--room",
      paramLabel = "[SWITCH=]RULES",
      description =
          "The most rules for a program's tests on one switch, or on each. Default: its"
              + " ruleCapacity.")
  private List<String> room = new ArrayList<>();

  @Option(
      names = "--placement",
      paramLabel = "early|balanced",
      description = "Make a program's tests as early as room allows (default), or spread them.")
  private PlacementGoal placement = PlacementGoal.EARLY;

  PacketProgram request(long number, String text) {
    return new PacketProgram(
        number, text, room.stream().map(RulePlacementOptions::roomOf).toList(), placement);
  }

  /** Reads a program, and compiles it for the network with these flags. */
  OfflineCompiledProgram compile(
      Path file, TopologyFileOptions topologyOptions, CommandOutput output) {
    Topology topology = topologyOptions.read(output);
    List<String> names = topology.getSwitches().stream().map(Switch::getId).toList();
    OfflineCompiledProgram program =
        topologyOptions
            .files(output)
            .text(file, names, text -> OfflineCompiledProgram.compile(request(0, text), topology));
    program.compiled().getUnreachable().forEach(cause -> output.notice("dropped: " + cause));
    return program;
  }

  private static SwitchRoom roomOf(String flag) {
    Matcher parts = ROOM.matcher(flag);
    if (!parts.matches()) {
      throw new BadInputException("--room " + flag + " is neither RULES nor SWITCH=RULES");
    }
    return new SwitchRoom(parts.group(1), Integer.parseInt(parts.group(2)));
  }
}
