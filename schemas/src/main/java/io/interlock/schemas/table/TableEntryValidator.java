package io.interlock.schemas.table;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Checks that a rule, group or meter is well formed, whatever switch it is for and whatever that
 * switch holds.
 */
public final class TableEntryValidator {
  private static final int MAX_PRIORITY = 0xFFFF;
  private static final int MAX_IDLE_SECONDS = 0xFFFF;

  private TableEntryValidator() {}

  /** What is wrong with a rule, group or meter, if anything. */
  public static Optional<String> fault(TableEntry entry) {
    String fault = null;
    if (entry instanceof Rule rule) {
      fault = ruleFault(rule);
    } else if (entry instanceof Group group) {
      fault = groupFault(group);
    } else if (entry instanceof Meter meter) {
      fault = meterFault(meter);
    }
    return Optional.ofNullable(fault);
  }

  private static @Nullable String meterFault(Meter meter) {
    if (meter.getId() < 1) {
      return "meter ids start at 1";
    }
    boolean valid = Double.isFinite(meter.getRateMbps()) && meter.getRateMbps() >= 0;
    return valid ? null : "its rate is " + meter.getRateMbps();
  }

  private static @Nullable String groupFault(Group group) {
    if (group.getId() < 1) {
      return "group ids start at 1";
    }
    for (Bucket bucket : group.getBuckets()) {
      if (bucket.getWeight() < 0) {
        return "a bucket's weight is negative";
      }
      for (Action action : bucket.getActions()) {
        ActionKind kind = action.getKind();
        if (kind == ActionKind.METER || kind == ActionKind.GROUP || kind == ActionKind.GOTO_TABLE) {
          return "a bucket cannot hold " + kind;
        }
        if (!isInRange(action)) {
          return outOfRange(action);
        }
      }
    }
    return null;
  }

  private static @Nullable String ruleFault(Rule rule) {
    if (rule.getTable() < 0 || rule.getTable() >= TableLayout.COUNT) {
      return "there is no table " + rule.getTable();
    }
    if (rule.getPriority() < 1 || rule.getPriority() > MAX_PRIORITY) {
      return "priorities run from 1 to " + MAX_PRIORITY;
    }
    if (rule.getIdleTimeoutSeconds() < 0 || rule.getIdleTimeoutSeconds() > MAX_IDLE_SECONDS) {
      return "idle timeouts run from 0 to " + MAX_IDLE_SECONDS + " seconds";
    }
    Field previous = null;
    for (FieldMatch test : rule.getMatch()) {
      if (previous != null && previous.compareTo(test.getField()) >= 0) {
        return "its tests are not in the order of their fields, one for each";
      }
      long mask = test.getMask();
      if ((mask & ~FieldMatches.fullMask(test.getField())) != 0 || (test.getValue() & ~mask) != 0) {
        return "its test of " + test.getField() + " has bits outside the mask or the field";
      }
      previous = test.getField();
    }
    return actionsFault(rule);
  }

  private static @Nullable String actionsFault(Rule rule) {
    List<Action> actions = rule.getActions();
    for (int place = 0; place < actions.size(); place++) {
      Action action = actions.get(place);
      if (!isInRange(action)) {
        return outOfRange(action);
      }
      if (action.getKind() == ActionKind.METER && place > 0) {
        return "METER must be the first action";
      }
      if (action.getKind() == ActionKind.GOTO_TABLE
          && (place < actions.size() - 1 || action.getValue() <= rule.getTable())) {
        return "GOTO_TABLE must be the last action, and lead to a later table";
      }
    }
    return null;
  }

  private static boolean isInRange(Action action) {
    long value = action.getValue();
    return switch (action.getKind()) {
      case METER, GROUP, OUTPUT -> value >= 1 && value <= Integer.MAX_VALUE;
      case PUSH_TAG -> value >= 1 && value <= FieldMatches.fullMask(Field.TAG);
      case POP_TAG -> true;
      case GOTO_TABLE -> value < TableLayout.COUNT;
      case SET_FIELD ->
          action
              .getField()
              .filter(field -> field != Field.IN_PORT && field != Field.PROTOCOL)
              .filter(field -> (value & ~FieldMatches.fullMask(field)) == 0)
              .isPresent();
    };
  }

  private static String outOfRange(Action action) {
    String field = action.getField().map(name -> " " + name).orElse("");
    return action.getKind() + field + " cannot take the value " + action.getValue();
  }
}
