package io.interlock.bridge.openflow.translation;

import io.interlock.schemas.table.TableLayout;

/**
 * Maps the tables of {@code TableLayout} to a switch's OpenFlow table ids, and adds two tables of
 * the bridge's own, for measurement and delivery. A switch with too few tables goes without the
 * last of the policy tables.
 *
 * @param measure the id of the table that counts what hosts offer: after policies, and before
 *     meters
 */
public record OpenFlowTableMap(int measure) {
  /** Measure, ingress, fallback and delivery. */
  private static final int AFTER_POLICIES = 4;

  /** Enough for routing alone. */
  public static final int MIN_TABLES = 1 + AFTER_POLICIES;

  public static OpenFlowTableMap within(int tables) {
    return new OpenFlowTableMap(Math.min(TableLayout.INGRESS, tables - AFTER_POLICIES));
  }

  public int fallback() {
    return idOf(TableLayout.FALLBACK);
  }

  /**
   * The id of the table that addresses packets to the hosts behind the edge port, and answers their
   * ARP requests.
   */
  public int delivery() {
    return fallback() + 1;
  }

  /** The id of the OpenFlow table that holds a table's rules. */
  int idOf(int table) {
    if (table >= TableLayout.INGRESS) {
      return measure + 1 + table - TableLayout.INGRESS;
    }
    if (table >= measure) {
      throw new UntranslatableEntryException("the switch has too few tables for table " + table);
    }
    return table;
  }

  /** The id to go to for a table. Packets reach the ingress table through the measurement table. */
  int gotoTargetFor(int table) {
    return table == TableLayout.INGRESS ? measure : idOf(table);
  }

  /** The table that the OpenFlow table with this id holds or leads to. */
  int tableAt(int tableId) {
    return tableId < measure ? tableId : TableLayout.INGRESS + Math.max(0, tableId - measure - 1);
  }
}
