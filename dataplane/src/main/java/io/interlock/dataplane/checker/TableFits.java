package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.records.ViolationKind;
import io.interlock.schemas.network.Network;

/** The invariant that a write does not fill a switch's transit table beyond its capacity. */
final class TableFits {
  private TableFits() {}

  /** Checks the number of transit entries that a switch held before and after a write. */
  static void check(
      Network network, String switchId, int before, int after, ViolationCollector findings) {
    int node = network.switchNumber(switchId);
    if (after > before && node != Network.NONE) {
      int capacity = network.node(node).getRuleCapacity().orElse(EmulatedSwitchTables.UNLIMITED);
      if (after > capacity) {
        findings.violation(
            ViolationKind.TABLE_OVERFLOW,
            "switch " + switchId + " holds " + after + " entries, with room for " + capacity);
      }
    }
  }
}
