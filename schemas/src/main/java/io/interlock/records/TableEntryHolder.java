package io.interlock.records;

import org.jspecify.annotations.NullMarked;

/** A record with an {@code entry} field. Avro types that union as Object; this gives its type. */
@NullMarked
public interface TableEntryHolder {
  Object getEntry();

  default TableEntry entry() {
    return (TableEntry) getEntry();
  }

  /**
   * The entry, for a caller that deals in rules alone.
   *
   * @throws IllegalStateException if it is a group or a meter
   */
  default Rule rule() {
    if (entry() instanceof Rule rule) {
      return rule;
    }
    throw new IllegalStateException("expected a rule, but found " + entry());
  }
}
