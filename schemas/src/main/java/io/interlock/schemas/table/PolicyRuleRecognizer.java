package io.interlock.schemas.table;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import java.util.Optional;
import java.util.stream.LongStream;

/**
 * Recognizes the rules of packet programs and of multicast streams from their table and match
 * alone.
 */
public final class PolicyRuleRecognizer {
  public static final String PROGRAM_OWNER = "program";
  public static final String STREAM_OWNER = "subscriptions";

  private PolicyRuleRecognizer() {}

  /** Which of the two owners writes such an entry, if either does. */
  public static Optional<String> ownerOf(TableEntry entry) {
    if (!(entry instanceof Rule rule)) {
      return Optional.empty();
    }
    if (isOfStream(rule)) {
      return Optional.of(STREAM_OWNER);
    }
    return isOfProgram(rule) ? Optional.of(PROGRAM_OWNER) : Optional.empty();
  }

  /** Whether it is a rule by which a packet from the edge port enters a program. */
  public static boolean startsProgram(TableEntry entry) {
    return entry instanceof Rule rule
        && rule.getTable() == TableLayout.PROGRAM
        && matchedValues(rule, Field.TAG).anyMatch(tag -> tag == 0);
  }

  /** The tags that a rule matches. */
  public static LongStream tagsMatched(Rule rule) {
    return matchedValues(rule, Field.TAG);
  }

  /** The tags that a rule pushes or sets. */
  public static LongStream tagsWritten(Rule rule) {
    return rule.getActions().stream()
        .filter(PolicyRuleRecognizer::setsTag)
        .mapToLong(Action::getValue);
  }

  private static boolean isOfStream(Rule rule) {
    return rule.getTable() == TableLayout.SUBSCRIPTIONS
        && matchedValues(rule, Field.IPV4_DST)
            .anyMatch(
                to ->
                    MulticastStreamAddresses.isGroup(to) || MulticastStreamAddresses.isLocator(to));
  }

  private static boolean isOfProgram(Rule rule) {
    if (rule.getTable() == TableLayout.TRANSIT) {
      return tagsMatched(rule).anyMatch(PolicyRuleRecognizer::isProgramTag);
    }
    boolean within = rule.getTable() > TableLayout.PROGRAM && rule.getTable() < TableLayout.INGRESS;
    return within ? matchedValues(rule, Field.METADATA).findAny().isPresent() : startsProgram(rule);
  }

  private static boolean isProgramTag(long tag) {
    return TableLayout.PROGRAM_TAGS.stream()
        .anyMatch(range -> tag >= range.first() && tag <= range.last());
  }

  private static LongStream matchedValues(Rule rule, Field field) {
    return rule.getMatch().stream()
        .filter(test -> test.getField() == field)
        .mapToLong(FieldMatch::getValue);
  }

  private static boolean setsTag(Action action) {
    return action.getKind() == ActionKind.PUSH_TAG || action.getField().orElse(null) == Field.TAG;
  }
}
