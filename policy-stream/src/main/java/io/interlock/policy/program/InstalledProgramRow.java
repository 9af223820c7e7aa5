package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.records.LinkLoad;
import io.interlock.records.TableTarget;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.InstalledProgram;
import io.interlock.records.program.ProgramHop;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * What the switches were last known to hold of a program. Newer targets may have been held back or
 * refused, so this is where its packets still go.
 */
final class InstalledProgramRow {
  private final PolicyStateRow<InstalledProgram> row;

  InstalledProgramRow(Map<String, SpecificRecord> rows) {
    row = new PolicyStateRow<>("installed", InstalledProgram.class, rows);
  }

  void set(PolicyEventContext context, TableTarget target, List<ProgramHop> hops) {
    row.set(context, new InstalledProgram(target.getEntries(), target.getLoads(), hops));
  }

  Optional<List<WantedEntry>> entries() {
    return row.get().map(InstalledProgram::getEntries);
  }

  List<LinkLoad> loads() {
    return row.get().map(InstalledProgram::getLoads).orElse(List.of());
  }

  /** The same loads, cut down to the room that the program holds already. */
  List<LinkLoad> withinHeldRoom(Network network, List<LinkLoad> wanted) {
    double[] held = LinkLoads.byLink(network, loads());
    double[] cut = LinkLoads.byLink(network, wanted);
    Arrays.setAll(cut, link -> Math.min(cut[link], held[link]));
    return LinkLoads.listOf(network, cut);
  }

  boolean usesDeadLink(Network network) {
    return hops().stream()
        .mapToInt(hop -> network.linkNumber(hop.getFrom(), hop.getTo()))
        .anyMatch(link -> link == Network.NONE || network.capacityMbps(link) == 0);
  }

  /** The hops that use a drained link, or go on through a drained switch. */
  List<ProgramHop> hopsOnDrains(Network network) {
    return hops().stream().filter(hop -> isOnDrain(hop, network)).toList();
  }

  private static boolean isOnDrain(ProgramHop hop, Network network) {
    int link = network.linkNumber(hop.getFrom(), hop.getTo());
    return link != Network.NONE
        && (network.isLinkDrained(link)
            || (hop.getTransit() && network.isSwitchDrained(network.to(link))));
  }

  private List<ProgramHop> hops() {
    return row.get().map(InstalledProgram::getHops).orElse(List.of());
  }
}
