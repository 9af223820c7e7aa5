package io.interlock.update.dispatch;

import io.interlock.records.NetworkView;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Steering;
import io.interlock.records.UpdateSettings;
import io.interlock.records.UpdateTotals;
import io.interlock.records.update.Counters;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.OwnerProgress;
import io.interlock.records.update.Pause;
import io.interlock.records.update.Plan;
import io.interlock.records.update.StepProgress;
import io.interlock.records.update.SwitchContact;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/** All that the scheduler knows of one network, rebuilt from its rows. */
final class UpdateSchedulerState {
  final SchedulerStoreRows rows;
  final ManagedSwitches switches;
  final CapacityLedger ledger;
  final PauseAndApprovalGate gate;
  final LinkReservations reservations;

  private Counters counters = new Counters(0L, 0L, 0L, new UpdateTotals(0L, 0L, 0L, 0L, 0L), -1L);

  UpdateSchedulerState(SortedMap<String, SpecificRecord> stored) {
    rows = new SchedulerStoreRows(stored);
    switches = new ManagedSwitches(rows);
    ledger = new CapacityLedger(rows);
    gate = new PauseAndApprovalGate(rows);
    reservations = new LinkReservations(rows, switches, ledger, gate);
    for (SpecificRecord row : stored.values()) {
      if (row instanceof HeldEntry entry) {
        switches.session(entry.getSwitchId()).confirmedTables.restore(entry);
      } else if (row instanceof InFlight flight) {
        switches.session(flight.getOperation().getSwitchId()).restore(flight);
      } else if (row instanceof SwitchContact contact) {
        switches.session(contact.getSwitchId()).restore(contact);
      } else if (row instanceof OwnerProgress progress) {
        String name = progress.getOwner();
        ledger
            .owner(name)
            .restore(
                progress,
                rows.targetIn(SchedulerStoreRows.target(name), stored),
                rows.targetIn(SchedulerStoreRows.pendingTarget(name), stored));
      } else if (row instanceof Plan plan) {
        ledger.owner(plan.getOwner()).restore(plan);
      } else if (row instanceof NetworkView view) {
        switches.restore(view);
      } else if (row instanceof ReservedCapacity reserved) {
        reservations.restore(reserved);
      } else if (row instanceof Steering steering) {
        gate.restore(steering);
      } else if (row instanceof Counters storedCounters) {
        counters = storedCounters;
      }
    }
    for (SpecificRecord row : stored.values()) {
      if (row instanceof StepProgress progress) {
        ledger.owner(progress.getOwner()).execution().orElseThrow().restore(progress);
      } else if (row instanceof Pause pause) {
        ledger.owner(pause.getOwner()).execution().orElseThrow().restore(pause);
      }
    }
    switches.configure(
        stored.get(SchedulerStoreRows.SETTINGS) instanceof UpdateSettings settings
            ? settings
            : switches.settings());
    ledger.propagateAll();
  }

  Counters counters() {
    return counters;
  }

  void setCounters(Counters.Builder changed) {
    counters = changed.build();
    rows.set(SchedulerStoreRows.COUNTERS, counters);
  }
}
