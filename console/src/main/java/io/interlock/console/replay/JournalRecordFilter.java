package io.interlock.console.replay;

import io.interlock.update.dispatch.UpdatePlanView;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Selects the records that mention an update, a flow and a switch, at any depth. A null criterion
 * matches every record.
 */
public record JournalRecordFilter(
    @Nullable Long update, @Nullable String flow, @Nullable String switchId) {
  private static final Set<String> SWITCH_FIELDS =
      Set.of("switchId", "nodes", "from", "to", "src", "dst");

  /** Selects the fields that hold one kind of identifier, such as a flow's. */
  private interface FieldSelector {
    boolean selects(Schema record, String field);
  }

  public boolean isGiven() {
    return update != null || flow != null || switchId != null;
  }

  public boolean accepts(SpecificRecord record) {
    return (update == null || mentions(record, update, (type, field) -> field.equals("update")))
        && (flow == null || mentions(record, flow, JournalRecordFilter::namesFlow))
        && (switchId == null || namesSwitch(record, switchId));
  }

  boolean accepts(UpdatePlanView plan, UpdatePlanView.StepView step) {
    return (update == null || update == plan.update())
        && (flow == null || step.flow().equals(Optional.of(flow)))
        && (switchId == null || step.switchId().equals(Optional.of(switchId)));
  }

  /** An operation belongs to its own switch, not to every switch on its tunnel. */
  private static boolean namesSwitch(SpecificRecord record, String id) {
    Schema.Field own = record.getSchema().getField("switchId");
    if (own != null) {
      return id.equals(record.get(own.pos()));
    }
    return mentions(
        record,
        id,
        (type, field) ->
            SWITCH_FIELDS.contains(field)
                || (field.equals("id") && type.getName().startsWith("Switch")));
  }

  private static boolean namesFlow(Schema type, String field) {
    return field.equals("flow")
        || field.equals("unrouted")
        || (field.equals("id") && type.getName().contains("Flow"));
  }

  private static boolean mentions(@Nullable Object value, Object name, FieldSelector selector) {
    if (value instanceof Collection<?> items) {
      return items.stream().anyMatch(item -> mentions(item, name, selector));
    }
    if (value instanceof SpecificRecord record) {
      for (Schema.Field field : record.getSchema().getFields()) {
        Object held = record.get(field.pos());
        boolean named =
            name.equals(held) || (held instanceof Collection<?> all && all.contains(name));
        if ((named && selector.selects(record.getSchema(), field.name()))
            || mentions(held, name, selector)) {
          return true;
        }
      }
    }
    return false;
  }
}
