package io.interlock.update.tcam;

import io.interlock.records.OperationKind;
import java.util.List;

/**
 * The operations that change a TCAM from one rule list to another. A rule is moved by an insert
 * followed by a delete.
 *
 * @param operations to be applied one at a time, in this order
 * @param writes the slot writes that they cost in a table that is kept sorted by priority; deletes
 *     are free
 */
public record TcamUpdateBatch(List<EntryOperation> operations, int writes) {

  /** An insert, modify or delete of the entry with this rule's match and this priority. */
  public record EntryOperation(OperationKind kind, TcamRule rule, int priority) {}
}
