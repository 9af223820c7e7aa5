package io.interlock.console.monitor;

import io.interlock.records.Approval;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.Drain;
import io.interlock.records.LinkEvent;
import io.interlock.records.ModeChange;
import io.interlock.records.OutsideHarm;
import io.interlock.records.Slowdown;
import io.interlock.records.Suspension;
import io.interlock.records.TelemetryWarning;
import io.interlock.records.Violation;
import io.interlock.te.OperatorDrains;
import java.util.Locale;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * One line of a network's log.
 *
 * @param kind command, refused, violation, outside, warning, or cleared when a warning has ended
 */
public record EventLogEntry(long timeMs, String kind, String text) {
  /** The log entry for a record; empty if records of its type are not logged. */
  public static Optional<EventLogEntry> of(SpecificRecord record, long timeMs) {
    EventLogEntry event = null;
    if (record instanceof ControlResult result) {
      Control control = result.getControl();
      String text = describe(control.getAction()) + ", by " + control.getBy();
      event =
          result
              .getRefusal()
              .map(reason -> new EventLogEntry(timeMs, "refused", text + ": " + reason))
              .orElse(new EventLogEntry(timeMs, "command", text));
    } else if (record instanceof Violation violation) {
      event =
          new EventLogEntry(
              timeMs, "violation", violation.getSwitchId() + ": " + violation.getDetail());
    } else if (record instanceof OutsideHarm harm) {
      event = new EventLogEntry(timeMs, "outside", harm.getDetail());
    } else if (record instanceof TelemetryWarning warning) {
      event = new EventLogEntry(timeMs, "warning", warning.getMessage());
    }
    return Optional.ofNullable(event);
  }

  /** The action of a {@link Control}, such as "link A-B drained". */
  public static String describe(Object action) {
    if (action instanceof Suspension suspension) {
      return suspension.getPaused() ? "paused" : "resumed";
    } else if (action instanceof ModeChange change) {
      return "mode set to " + change.getMode().name().toLowerCase(Locale.ROOT);
    } else if (action instanceof Approval approval) {
      return "update " + approval.getUpdate() + " approved";
    } else if (action instanceof Slowdown slowdown) {
      return "switch %s set to %s times its stated delays"
          .formatted(slowdown.getSwitchId(), slowdown.getFactor());
    } else if (action instanceof Drain drain) {
      return OperatorDrains.describe(drain) + (drain.getForce() ? " by force" : "");
    }
    LinkEvent link = (LinkEvent) action;
    return "link " + link.getFrom() + "-" + link.getTo() + (link.getUp() ? " mended" : " failed");
  }
}
