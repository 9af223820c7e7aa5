package io.interlock.policy.program.emulation;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.language.ProgramValue.Middlebox;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import io.interlock.records.Field;
import io.interlock.records.Switch;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import io.interlock.records.WantedEntry;
import io.interlock.records.Write;
import io.interlock.records.program.CompiledProgram;
import io.interlock.schemas.network.Network;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.ToIntFunction;

/**
 * Emulated switches that hold a compiled program, with an emulated middlebox wherever it has one.
 */
public final class ProgramNetworkEmulator {
  /**
   * Where one packet went.
   *
   * @param nodes the switches in order, up to the one where it ended
   * @param middleboxes those that it went through
   */
  public record Trip(List<String> nodes, List<String> middleboxes, TracedPath.Fate fate) {
    /** The switches, if the packet was delivered. */
    public Optional<List<String>> path() {
      return fate == TracedPath.Fate.DELIVERED ? Optional.of(nodes) : Optional.empty();
    }
  }

  private final CompiledProgram program;
  private final Map<String, EmulatedSwitchTables> tables = new HashMap<>();
  private final Map<String, EmulatedMiddlebox<PacketHeaders>> middleboxes = new HashMap<>();
  private final Deque<PacketHeaders> released = new ArrayDeque<>();
  private final PacketTracer walk;

  /** The judge is given a middlebox's name and a packet, and gives the verdict. */
  public ProgramNetworkEmulator(
      OfflineCompiledProgram compiled, BiFunction<String, ProgramPacketHeaders, String> judge) {
    program = compiled.compiled();
    walk = new PacketTracer(compiled.network(), this::tablesOf);
    program.getEntries().forEach(this::write);
    for (Middlebox box : compiled.meaning().middleboxes()) {
      String name = box.name();
      middleboxes.put(
          name,
          new EmulatedMiddlebox<>(
              name, packet -> judge.apply(name, packet), this::install, released::add));
    }
  }

  /** Sends a packet from a switch's edge port. Its verdicts stay in the state tables. */
  public Trip send(String ingress, ProgramPacketHeaders headers) {
    List<String> nodes = new ArrayList<>(List.of(ingress));
    List<String> passed = new ArrayList<>();
    PacketHeaders packet = packetOf(headers);
    while (true) {
      TracedPath journey = walk.send(nodes.get(nodes.size() - 1), packet).get(0);
      nodes.addAll(journey.nodes().subList(1, journey.nodes().size()));
      if (journey.fate() != TracedPath.Fate.DELIVERED || journey.packet().get(Field.TAG) == 0) {
        return new Trip(nodes, passed, journey.fate());
      }
      passed.add(journey.lastSwitch());
      middlebox(journey.lastSwitch()).receive(journey.packet(), headers);
      packet = released.remove();
    }
  }

  /**
   * The switch with the longest prefix that holds the packet's source address, or else the first.
   */
  public static String switchOfSource(Network network, ProgramPacketHeaders headers) {
    Prefix source = new Prefix(headers.get(PacketField.SRC_IP), Prefix.HOST);
    ToIntFunction<Switch> longestPrefix =
        node ->
            node.getPrefixes().stream()
                .flatMap(cidr -> Prefix.parse(cidr).stream())
                .filter(prefix -> prefix.contains(source))
                .mapToInt(Prefix::length)
                .max()
                .orElse(-1);
    return Collections.max(network.topology().getSwitches(), Comparator.comparingInt(longestPrefix))
        .getId();
  }

  public static PacketHeaders packetOf(ProgramPacketHeaders headers) {
    PacketHeaders packet = PacketHeaders.BLANK;
    for (PacketField field : PacketField.ALL) {
      packet = packet.with(field.onSwitch(), headers.get(field));
    }
    return packet;
  }

  private void install(Verdict verdict) {
    MiddleboxVerdictRules.of(program, verdict).forEach(this::write);
    middlebox(verdict.getMiddlebox()).onApplied(new VerdictApplied(verdict));
  }

  private void write(WantedEntry entry) {
    EmulatedSwitchTables.Result result =
        tablesOf(entry.getSwitchId()).apply(new Write(false, entry.entry()));
    if (result instanceof EmulatedSwitchTables.Refused refused) {
      throw new IllegalStateException(refused.reason());
    }
  }

  private EmulatedMiddlebox<PacketHeaders> middlebox(String name) {
    return Objects.requireNonNull(middleboxes.get(name));
  }

  private EmulatedSwitchTables tablesOf(String switchId) {
    return tables.computeIfAbsent(switchId, unused -> new EmulatedSwitchTables());
  }
}
