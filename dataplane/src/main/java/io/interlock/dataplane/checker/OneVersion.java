package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.records.OfferedFlow;
import io.interlock.records.Rule;
import io.interlock.records.TableChange;
import io.interlock.records.ViolationKind;
import io.interlock.schemas.table.TableLayout;

/**
 * The invariant that each packet follows a flow's old route or its new one, and never a mixture.
 */
final class OneVersion {
  private OneVersion() {}

  /** Checks what a write did to one of the flows that it was planned with. */
  static void check(TableChange write, FlowChange change, ViolationCollector findings) {
    FlowTrace after = change.after();
    if (after.mixesMoreThan(change.before())) {
      findings.violation(ViolationKind.MIXED_VERSIONS, after.describeMixing());
    } else if (editsVersion(write, after.flow()) && after.wasRedirectedFrom(change.before())) {
      String detail = "flow " + after.flow().getId() + " is redirected in the middle of its path";
      findings.violation(ViolationKind.MIXED_VERSIONS, detail);
    }
  }

  /**
   * Whether the write can change how a tag is forwarded beyond the flow's ingress. A tag stands for
   * one version of a route. After such a write, packets in flight would have followed the old
   * version up to this switch, and would follow the new one from here.
   */
  private static boolean editsVersion(TableChange write, OfferedFlow flow) {
    boolean affectsTags =
        !(write.getWrite().entry() instanceof Rule rule) || rule.getTable() == TableLayout.TRANSIT;
    return affectsTags && flow.getDemandMbps() > 0 && !write.getSwitchId().equals(flow.getSrc());
  }
}
