package io.interlock.schemas.table;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import java.util.ArrayList;
import java.util.List;

/** What rules, groups and meters have in common: an identity apart from their content. */
public final class TableEntries {
  private TableEntries() {}

  /** Equal for two entries of a switch when writing one replaces the other. */
  public static String identity(TableEntry entry) {
    if (entry instanceof Group group) {
      return "group " + group.getId();
    }
    if (entry instanceof Meter meter) {
      return "meter " + meter.getId();
    }
    Rule rule = (Rule) entry;
    StringBuilder identity = new StringBuilder("rule ");
    identity.append(rule.getTable()).append(' ').append(rule.getPriority());
    for (FieldMatch test : rule.getMatch()) {
      identity.append(' ').append(test.getField()).append('=');
      identity.append(Long.toHexString(test.getValue()));
      if (test.getMask() != FieldMatches.fullMask(test.getField())) {
        identity.append('/').append(Long.toHexString(test.getMask()));
      }
    }
    return identity.toString();
  }

  /** The identities of the groups and meters that an entry refers to. */
  public static List<String> referencedBy(TableEntry entry) {
    List<String> named = new ArrayList<>(2);
    for (Action action : entry instanceof Rule rule ? rule.getActions() : List.<Action>of()) {
      if (action.getKind() == ActionKind.GROUP) {
        named.add("group " + action.getValue());
      } else if (action.getKind() == ActionKind.METER) {
        named.add("meter " + action.getValue());
      }
    }
    return named;
  }

  /** Every entry, each after those that it may refer to: meters, then groups, then rules. */
  public static List<TableEntry> of(Tables tables) {
    List<TableEntry> entries = new ArrayList<>(tables.getMeters());
    entries.addAll(tables.getGroups());
    entries.addAll(tables.getRules());
    return entries;
  }
}
