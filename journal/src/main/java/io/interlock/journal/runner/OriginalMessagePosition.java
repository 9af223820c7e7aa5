package io.interlock.journal.runner;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where and when a producer put a message that was then copied into a journal. */
public record OriginalMessagePosition(KafkaMessagePosition position, long timeMs) {
  private static final Pattern TEXT =
      Pattern.compile("([\\w.-]+):(\\d{1,9}):(\\d{1,18}):(\\d{1,18})");

  /** Reads what {@link #toString} wrote; any other text gives null. */
  public static @Nullable OriginalMessagePosition parse(String text) {
    Matcher parts = TEXT.matcher(text);
    if (!parts.matches()) {
      return null;
    }
    KafkaMessagePosition place =
        new KafkaMessagePosition(
            parts.group(1), Integer.parseInt(parts.group(2)), Long.parseLong(parts.group(3)));
    return new OriginalMessagePosition(place, Long.parseLong(parts.group(4)));
  }

  @Override
  public String toString() {
    return position + ":" + timeMs;
  }
}
