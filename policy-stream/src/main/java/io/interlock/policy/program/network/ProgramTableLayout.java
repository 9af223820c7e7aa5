package io.interlock.policy.program.network;

import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.schemas.table.TableLayout;

/**
 * The table numbers, update phases and limits of a program's rules. The first table has one entry
 * rule, which starts packets from the edge port on the current version. Next comes a table for each
 * header field, then a second one for the destination address, and then a state table for each
 * verdict that a packet can need.
 */
public final class ProgramTableLayout {
  /** The most rules of a program on all switches, without those of verdicts. */
  public static final int MAX_RULES = 200_000;

  /** Rules that no packet can meet until an entry rule leads to them. */
  static final int BODY_PHASE = 0;

  /** Verdicts on the middlebox's own switch, which is downstream of the others. */
  static final int NEAR_VERDICT_PHASE = 1;

  static final int FAR_VERDICT_PHASE = 2;

  /** The rules that switch an ingress from one version to the next. */
  static final int ENTRY_PHASE = 3;

  static final int MAX_HOPS = 255;
  static final int FIRST_FIELD_TABLE = TableLayout.PROGRAM + 1;
  static final int FIRST_STATE_TABLE = FIRST_FIELD_TABLE + HeaderMatchOrder.LEVELS.size();
  static final int STATE_TABLES = TableLayout.INGRESS - FIRST_STATE_TABLE;

  private ProgramTableLayout() {}

  /** What a table is for, in a word. */
  public static String nameOf(int table) {
    if (table == TableLayout.INGRESS) {
      return "routing";
    }
    if (table < FIRST_FIELD_TABLE) {
      return table == TableLayout.TRANSIT ? "transit" : "entry";
    }
    return table < FIRST_STATE_TABLE
        ? HeaderMatchOrder.LEVELS.get(table - FIRST_FIELD_TABLE).toString()
        : "state" + (table - FIRST_STATE_TABLE + 1);
  }

  /** Whether a table's rules count against a switch's room for tests. */
  public static boolean holdsTests(int table) {
    return table >= FIRST_FIELD_TABLE && table < FIRST_STATE_TABLE;
  }

  static void requireWithinRuleLimit(long rules, CompilerWorkBudget budget) {
    if (rules > MAX_RULES) {
      throw budget.tooLarge("it needs more than " + MAX_RULES + " rules");
    }
  }
}
