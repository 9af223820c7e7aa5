package io.interlock.policy.handler;

import io.interlock.records.NetworkView;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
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

  public void put(String key, SpecificRecord value) {
    decision.put(registration.rowPrefix() + key, value);
  }

  public void remove(String key) {
    decision.remove(registration.rowPrefix() + key);
  }
}
