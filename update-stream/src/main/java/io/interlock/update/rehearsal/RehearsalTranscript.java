package io.interlock.update.rehearsal;

import io.interlock.records.Conditions;
import io.interlock.records.Operation;
import io.interlock.records.UpdateReport;
import java.util.List;

/**
 * What happened in a rehearsed update.
 *
 * @param setUp the operations that put the source routing on empty switches beforehand
 * @param conditions what the scheduler told the checker
 * @param events every operation's sending and acknowledgement, in time order
 * @param report how the update ended
 * @param busiestMs the most time that one switch spent on operations, which no order of them beats
 */
public record RehearsalTranscript(
    List<Operation> setUp,
    List<Conditions> conditions,
    List<Event> events,
    UpdateReport report,
    double busiestMs) {

  /**
   * An operation was sent, or its acknowledgement arrived.
   *
   * @param atMs the time since the update began
   * @param number the operation's place among those sent, from 1
   */
  public record Event(double atMs, boolean acknowledged, int number, Operation operation) {}

  /** The time until the last acknowledgement. */
  public double updateMs() {
    return events.isEmpty() ? 0 : events.get(events.size() - 1).atMs();
  }
}
