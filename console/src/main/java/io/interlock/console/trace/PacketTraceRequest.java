package io.interlock.console.trace;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.console.tables.DrainOccupant;
import io.interlock.console.tables.SiteAddresses;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The packet that a user asks about.
 *
 * @param packet its fields, in the syntax of {@code policy trace}
 * @param at the switch where it enters; by default the one that its source address lies behind
 * @param to a switch, which stands for an address behind it
 */
public record PacketTraceRequest(
    @Nullable String packet, @Nullable String at, @Nullable String to) {
  /**
   * Follows the packet.
   *
   * @param absent the switches that are not connected or do not answer
   * @param caveats further notes for the result
   * @throws BadInputException if the request does not describe a packet of this network
   */
  public PacketTrace trace(
      ConfirmedNetworkTables tables, Network network, Set<String> absent, List<String> caveats) {
    SiteAddresses sites = new SiteAddresses(network);
    Map<PacketField, Long> fields = new EnumMap<>(PacketField.class);
    if (packet != null) {
      fields.putAll(ProgramPacketHeaders.parse(packet).fields());
    }
    if (fields.containsKey(PacketField.DST_IP) == (to != null)) {
      throw new BadInputException("give the packet one destination: a dstIP, or else a switch");
    }
    if (to != null) {
      fields.put(PacketField.DST_IP, addressBehind(to, network, sites));
    }
    int ingress = ingress(network, sites, fields.get(PacketField.SRC_IP));
    sites.samplesAt(ingress).forEach(address -> fields.putIfAbsent(PacketField.SRC_IP, address));
    PacketHeaders headers = ProgramNetworkEmulator.packetOf(new ProgramPacketHeaders(fields));

    TraceBranchRecorder recorder = new TraceBranchRecorder(tables, network, sites, headers);
    List<TracedPath> paths = tables.tracer(network).send(ingress, headers, 1, recorder);
    Set<String> notes = new LinkedHashSet<>(caveats);
    for (PacketTrace.TraceBranch branch : recorder.branches()) {
      branch.path().stream()
          .filter(absent::contains)
          .forEach(id -> notes.add(id + " is absent, so its tables are as it last confirmed them"));
      if (network.drains().stream()
          .anyMatch(drain -> DrainOccupant.crosses(drain, branch.path()))) {
        notes.add(String.join(" > ", branch.path()) + " crosses a drained link or switch");
      }
    }
    return new PacketTrace(
        network.node(ingress).getId(),
        TableEntryText.packet(headers),
        paths.size(),
        recorder.branches(),
        List.copyOf(notes));
  }

  private int ingress(Network network, SiteAddresses sites, @Nullable Long source) {
    if (at != null) {
      return numberOf(at, network);
    } else if (source == null) {
      throw new BadInputException("say where the packet enters: give a srcIP, or a switch");
    }
    int site = sites.siteOf(source);
    if (site == Network.NONE) {
      throw new BadInputException(
          "srcIP=%s lies behind no switch; name the switch where the packet enters"
              .formatted(MulticastStreamAddresses.dotted(source)));
    }
    return site;
  }

  private static long addressBehind(String id, Network network, SiteAddresses sites) {
    return sites.samplesAt(numberOf(id, network)).stream()
        .findFirst()
        .orElseThrow(() -> new BadInputException("no IPv4 address lies behind " + id));
  }

  private static int numberOf(String id, Network network) {
    int node = network.switchNumber(id);
    if (node == Network.NONE) {
      throw new BadInputException("the network has no switch " + id);
    }
    return node;
  }
}
