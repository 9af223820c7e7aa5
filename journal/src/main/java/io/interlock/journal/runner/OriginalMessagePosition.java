package io.interlock.journal.runner;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where and when a producer put a message that was then copied into a journal.
 *
 * @param topicId Kafka's id of the topic, if producers stamp its records, since their times cannot
 *     tell a topic that was made anew from the old one. Otherwise empty.
 */
public record OriginalMessagePosition(KafkaMessagePosition position, long timeMs, String topicId) {
  private static final Pattern TEXT =
      Pattern.compile("([\\w.-]{1,249}):(\\d{1,9}):(\\d{1,18}):(\\d{1,18})(?::([\\w-]{22}))?");

  /** A position on a topic that the broker stamps. */
  public OriginalMessagePosition(KafkaMessagePosition position, long timeMs) {
    this(position, timeMs, "");
  }

  /** Reads what {@link #toString} wrote; any other text gives null. */
  public static @Nullable OriginalMessagePosition parse(String text) {
    Matcher parts = TEXT.matcher(text);
    if (!parts.matches()) {
      return null;
    }
    KafkaMessagePosition place =
        new KafkaMessagePosition(
            parts.group(1), Integer.parseInt(parts.group(2)), Long.parseLong(parts.group(3)));
    return new OriginalMessagePosition(
        place, Long.parseLong(parts.group(4)), Objects.toString(parts.group(5), ""));
  }

  @Override
  public String toString() {
    return position + ":" + timeMs + (topicId.isEmpty() ? "" : ":" + topicId);
  }
}
