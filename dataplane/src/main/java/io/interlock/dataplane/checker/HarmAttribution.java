package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.TableChange;
import io.interlock.records.ViolationKind;
import java.util.List;

/**
 * Decides whose fault the harm of one write is. It is the write's, unless an event that the write
 * could not know of explains it.
 *
 * @param plannedView the version of the view that the write was planned on
 */
record HarmAttribution(
    TableChange write, long plannedView, OutsideEvents events, ViolationCollector findings) {
  /**
   * @param foreseen whether the harm also shows on the view that the write was planned on
   * @param paths those on which the harm happens
   */
  void harm(ViolationKind kind, String detail, boolean foreseen, List<TracedPath> paths) {
    findings.harm(
        foreseen ? events.unknownTo(write, paths) : events.sinceView(plannedView), kind, detail);
  }
}
