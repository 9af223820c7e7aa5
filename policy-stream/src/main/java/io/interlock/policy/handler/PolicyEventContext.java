package io.interlock.policy.handler;

import io.interlock.records.NetworkView;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.TableTarget;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * What one policy handler gets for one journal entry: the event, the network view, and where to put
 * its results.
 *
 * @param registration the handler that is being called
 * @param view the newest view, this entry included; absent until the network has a topology
 * @param decision takes outputs, wake-ups and background work; stored rows go through {@link #put}
 *     and {@link #remove}, which add the handler's key prefix
 */
public record PolicyEventContext(
    PolicyHandlerRegistration registration,
    JournalEntry entry,
    Optional<NetworkView> view,
    Decision decision) {

  public SpecificRecord event() {
    return entry.event();
  }

  /** The network of the newest view, which must be present. */
  public Network network() {
    return new Network(view.orElseThrow());
  }

  /**
   * Sends a target to the scheduler, after telling the checker what it is meant to do.
   *
   * @param compiledFor the version of the view that its rules were compiled for
   */
  public void sendTarget(TableTarget target, long compiledFor, List<PolicyProbe> probes) {
    decision.emit(
        Topic.CHECKER_JOURNAL,
        new PolicyExpectation(
            target.getOwner(), target.getNumber(), compiledFor, target.getLoads(), probes));
    decision.emit(Topic.UPDATE_JOURNAL, target);
  }

  public void put(String key, SpecificRecord value) {
    decision.put(registration.rowPrefix() + key, value);
  }

  public void remove(String key) {
    decision.remove(registration.rowPrefix() + key);
  }
}
