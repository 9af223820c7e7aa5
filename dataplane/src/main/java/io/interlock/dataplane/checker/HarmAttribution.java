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
   * @param paths those on which the harm happens
   * @param foreseenPaths those on which there is harm in the view that the write was planned on
   */
  void harm(
      ViolationKind kind, String detail, List<TracedPath> paths, List<TracedPath> foreseenPaths) {
    boolean foreseen =
        paths.stream()
            .anyMatch(
                path -> foreseenPaths.stream().anyMatch(same -> same.nodes().equals(path.nodes())));
    findings.harm(
        foreseen ? events.unknownTo(write, paths) : events.sinceView(plannedView), kind, detail);
  }
}
