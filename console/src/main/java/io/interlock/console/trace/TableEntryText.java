package io.interlock.console.trace;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.policy.program.language.PacketField;
import io.interlock.records.Action;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The parts of a table entry in words. Header fields have the names that programs use. */
final class TableEntryText {
  private TableEntryText() {}

  static String tableName(int table) {
    return switch (table) {
      case TableLayout.TRANSIT -> "transit";
      case TableLayout.ACCESS -> "access";
      case TableLayout.SUBSCRIPTIONS -> "streams";
      case TableLayout.INGRESS -> "ingress";
      case TableLayout.FALLBACK -> "fallback";
      default -> "program";
    };
  }

  /** In the syntax of {@code --packet}. */
  static String packet(PacketHeaders packet) {
    return PacketField.ALL.stream()
        .map(PacketField::onSwitch)
        .map(field -> name(field) + "=" + value(field, packet.get(field)))
        .collect(Collectors.joining(","));
  }

  static String match(Rule rule) {
    return rule.getMatch().isEmpty()
        ? "any packet"
        : rule.getMatch().stream().map(TableEntryText::test).collect(Collectors.joining(","));
  }

  static String actions(List<Action> actions) {
    return actions.isEmpty()
        ? "drop"
        : actions.stream().map(TableEntryText::action).collect(Collectors.joining(", "));
  }

  private static String test(FieldMatch test) {
    Field field = test.getField();
    String exact = name(field) + "=" + value(field, test.getValue());
    long ignored = FieldMatches.fullMask(field) & ~test.getMask();
    if (ignored == 0) {
      return exact;
    }
    boolean prefix = isAddress(field) && (ignored & (ignored + 1)) == 0;
    return exact
        + (prefix ? "/" + Long.bitCount(test.getMask()) : "/0x" + Long.toHexString(test.getMask()));
  }

  private static String action(Action action) {
    long value = action.getValue();
    return switch (action.getKind()) {
      case METER -> "meter " + value;
      case PUSH_TAG -> "push tag " + value;
      case POP_TAG -> "pop tag";
      case SET_FIELD ->
          action
              .getField()
              .map(field -> "set " + name(field) + "=" + value(field, value))
              .orElse("");
      case OUTPUT -> "output " + value;
      case GROUP -> "group " + value;
      case GOTO_TABLE -> "go to table " + value;
    };
  }

  private static String name(Field field) {
    return PacketField.ALL.stream()
        .filter(named -> named.onSwitch() == field)
        .map(PacketField::toString)
        .findFirst()
        .orElse(field == Field.IN_PORT ? "inPort" : field.name().toLowerCase(Locale.ROOT));
  }

  private static String value(Field field, long value) {
    if (field == Field.METADATA) {
      return "0x" + Long.toHexString(value);
    }
    return isAddress(field) ? MulticastStreamAddresses.dotted(value) : Long.toString(value);
  }

  private static boolean isAddress(Field field) {
    return field == Field.IPV4_SRC || field == Field.IPV4_DST;
  }
}
