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
import io.interlock.te.Drains;
import java.util.Locale;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * One line of a network's log.
 *
 * @param kind command, refused, violation, outside or warning
 */
public record Event(long timeMs, String kind, String text) {
  /** Nothing for a record that is not logged. */
  public static Optional<Event> of(SpecificRecord record, long timeMs) {
    Event event = null;
    if (record instanceof ControlResult result) {
      Control control = result.getControl();
      String text = inWords(control.getAction()) + ", by " + control.getBy();
      event =
          result
              .getRefusal()
              .map(reason -> new Event(timeMs, "refused", text + ": " + reason))
              .orElse(new Event(timeMs, "command", text));
    } else if (record instanceof Violation violation) {
      event =
          new Event(timeMs, "violation", violation.getSwitchId() + ": " + violation.getDetail());
    } else if (record instanceof OutsideHarm harm) {
      event = new Event(timeMs, "outside", harm.getDetail());
    } else if (record instanceof TelemetryWarning warning) {
      event = new Event(timeMs, "warning", warning.getMessage());
    }
    return Optional.ofNullable(event);
  }

  /** The action of a {@link Control}, such as "link A-B drained". */
  public static String inWords(Object action) {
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
      return Drains.inWords(drain) + (drain.getForce() ? " by force" : "");
    }
    LinkEvent link = (LinkEvent) action;
    return "link " + link.getFrom() + "-" + link.getTo() + (link.getUp() ? " mended" : " failed");
  }
}
