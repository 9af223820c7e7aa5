package io.interlock.update.planning;

import io.interlock.records.Conditions;
import io.interlock.records.NetworkView;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Codec;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Everything that a planner is told about the network and its switches. It is a snapshot, and safe
 * to read on another thread.
 *
 * @param owner whose plan is wanted
 * @param basisOffset the journal offset of the snapshot
 * @param settings the scheduler's settings
 * @param view the network as it was announced
 * @param network the same, with each switch's speed and table capacity as learned
 * @param switchTables each switch's tables, by its number in the network
 * @param unreachable for each switch that can be sent nothing, the reason
 * @param ownUse what the owner uses of each resource now
 * @param othersUse what other owners use of each resource, or will once their plans have run
 * @param othersUseNow what they use now
 * @param encodedMemo the state that the owner's last plan saved for the next
 * @param lastConditions what that plan told the checker
 * @param nextConditions the number that new {@code Conditions} take
 * @param newTarget whether the target has had no plan yet, so that it can still be refused
 * @param installedTarget the owner's last target, if the switches hold exactly that and nothing has
 *     happened since. A plan then needs to look only at what the new target changes.
 * @param sharedPlan the routing target that the checker has from the planner itself
 */
public record PlanningSnapshot(
    String owner,
    long basisOffset,
    UpdateSettings settings,
    NetworkView view,
    Network network,
    List<KnownSwitchTables> switchTables,
    Map<String, String> unreachable,
    List<Long> ownUse,
    List<Long> othersUse,
    List<Long> othersUseNow,
    Optional<ByteBuffer> encodedMemo,
    Optional<Conditions> lastConditions,
    long nextConditions,
    boolean newTarget,
    Optional<SpecificRecord> installedTarget,
    long sharedPlan) {

  public <T extends SpecificRecord> Optional<T> memo(Class<T> type) {
    return encodedMemo.map(
        buffer -> {
          byte[] bytes = new byte[buffer.remaining()];
          buffer.duplicate().get(bytes);
          return type.cast(Codec.decode(bytes));
        });
  }

  /**
   * Whether operations can be planned for the switch. A switch that has only just disconnected
   * still counts as reachable.
   */
  public boolean isReachable(int node) {
    return !unreachable.containsKey(network.node(node).getId());
  }

  /**
   * The highest load over capacity of any link, if the owner puts these amounts beside the others'.
   */
  public double utilizationWith(long[] ownLoad) {
    double worst = 0;
    for (int link = 0; link < network.linkCount(); link++) {
      if (network.capacityMbps(link) > 0) {
        worst =
            Math.max(
                worst,
                LinkAndTableResources.mbps(ownLoad[link] + othersUseNow.get(link))
                    / network.capacityMbps(link));
      }
    }
    return worst;
  }

  /** Such as "switch B does not answer". */
  public String whyUnreachable(int node) {
    String id = network.node(node).getId();
    return "switch " + id + " " + unreachable.get(id);
  }
}
