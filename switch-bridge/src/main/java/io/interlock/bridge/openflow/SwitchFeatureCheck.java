package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.openflow.translation.OpenFlowTableMap;
import io.interlock.bridge.openflow.translation.SwitchCapabilities;
import io.interlock.bridge.openflow.translation.TunnelEncapsulation;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.projectfloodlight.openflow.protocol.OFFeaturesReply;
import org.projectfloodlight.openflow.protocol.OFGroupCapabilities;
import org.projectfloodlight.openflow.protocol.OFGroupFeaturesStatsReply;
import org.projectfloodlight.openflow.protocol.OFMeterFeatures;
import org.projectfloodlight.openflow.protocol.OFMeterFeaturesStatsReply;

/** Checks at connect that a switch can do what Interlock will ask of it. */
final class SwitchFeatureCheck {
  private static final long SELECT_GROUPS = 1 << 1;
  private static final long DROP_BANDS = 1 << 1;
  private static final long KBPS_METERS = 1;
  private static final long PUSH_VLAN = 1 << 17;
  private static final long PUSH_MPLS = 1 << 19;
  private static final long LAST_METER = 0xFFFF_0000L;

  private SwitchFeatureCheck() {}

  /** Completes with what it can do, or fails naming everything that the switch lacks. */
  static CompletableFuture<SwitchCapabilities> check(
      OpenFlowChannel channel, OFFeaturesReply basics, TunnelEncapsulation tagging) {
    var groups = channel.askForFrames(OF13.buildGroupFeaturesStatsRequest());
    var meters = channel.askForFrames(OF13.buildMeterFeaturesStatsRequest());
    return CompletableFuture.allOf(groups, meters)
        .thenApply(
            answered -> {
              List<String> lacking = new ArrayList<>();
              if (basics.getNTables() < OpenFlowTableMap.MIN_TABLES) {
                lacking.add(
                    OpenFlowTableMap.MIN_TABLES
                        + " flow tables (it has "
                        + basics.getNTables()
                        + ")");
              }
              checkGroups(
                  groups.join().get(0).tryParse(OFGroupFeaturesStatsReply.class), tagging, lacking);
              long maxMeter =
                  meters
                      .join()
                      .get(0)
                      .tryParse(OFMeterFeaturesStatsReply.class)
                      .map(OFMeterFeaturesStatsReply::getFeatures)
                      .filter(meter -> (meter.getBandTypes() & DROP_BANDS) != 0)
                      .filter(meter -> (meter.getCapabilities() & KBPS_METERS) != 0)
                      .map(OFMeterFeatures::getMaxMeter)
                      .orElse(0L);
              if (maxMeter < 2) {
                lacking.add("meters that drop by kbit/s");
              }
              if (!lacking.isEmpty()) {
                throw new OpenFlowProtocolException("it lacks " + String.join(", ", lacking));
              }
              return new SwitchCapabilities(
                  OpenFlowTableMap.within(basics.getNTables()), Math.min(maxMeter, LAST_METER));
            });
  }

  private static void checkGroups(
      Optional<OFGroupFeaturesStatsReply> reply,
      TunnelEncapsulation tagging,
      List<String> lacking) {
    if (reply.isEmpty() || (reply.get().getTypes() & SELECT_GROUPS) == 0) {
      lacking.add("select groups");
      return;
    }
    Set<OFGroupCapabilities> capabilities = reply.get().getCapabilities();
    if (!capabilities.contains(OFGroupCapabilities.SELECT_WEIGHT)) {
      lacking.add("weights in select groups");
    }
    if (!capabilities.contains(OFGroupCapabilities.SELECT_LIVENESS)) {
      lacking.add("watched ports in select groups");
    }
    if ((reply.get().getActionsSelect()
            & (tagging == TunnelEncapsulation.MPLS ? PUSH_MPLS : PUSH_VLAN))
        == 0) {
      lacking.add("pushing " + tagging + " tags in select groups");
    }
  }
}
