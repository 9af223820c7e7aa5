package io.interlock.journal.runner;

import org.jspecify.annotations.Nullable;

/**
 * The decision that a message came from. Written as {@code update:1234:0}, or for the result of a
 * background task, {@code te+plan:1234:0}.
 *
 * @param stage the decider's stage
 * @param taskName the name of the background task; empty for an output of the decision itself
 * @param offset the journal entry that was decided
 * @param index which of its messages this is, from 0
 */
public record OriginatingDecision(String stage, String taskName, long offset, int index) {
  /** Reads what {@link #toString} wrote; any other text gives null. */
  public static @Nullable OriginatingDecision parse(@Nullable String text) {
    if (text == null) {
      return null;
    }
    int second = text.lastIndexOf(':');
    int first = text.lastIndexOf(':', second - 1);
    if (first < 0) {
      return null;
    }
    int plus = text.indexOf('+');
    boolean background = plus >= 0 && plus < first;
    try {
      OriginatingDecision origin =
          new OriginatingDecision(
              text.substring(0, background ? plus : first),
              background ? text.substring(plus + 1, first) : "",
              Long.parseLong(text, first + 1, second, 10),
              Integer.parseInt(text, second + 1, text.length(), 10));
      return origin.offset < 0 || origin.index < 0 ? null : origin;
    } catch (NumberFormatException e) {
      return null;
    }
  }

  public boolean isBackgroundResult() {
    return !taskName.isEmpty();
  }

  @Override
  public String toString() {
    return stage + (isBackgroundResult() ? "+" + taskName : "") + ":" + offset + ":" + index;
  }
}
