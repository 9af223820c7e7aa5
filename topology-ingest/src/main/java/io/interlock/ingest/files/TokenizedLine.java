package io.interlock.ingest.files;

import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NumberParser;
import io.interlock.ingest.text.TextNormalizer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.StringTokenizer;
import java.util.concurrent.atomic.AtomicLong;

/** One line of a file, split into words, for the formats that separate fields by spaces. */
record TokenizedLine(long number, List<String> words) implements InputLocation {
  /**
   * The lines that are neither blank nor comments.
   *
   * @param marks characters that are words by themselves
   */
  static Iterator<TokenizedLine> of(String text, String marks) {
    AtomicLong numbers = new AtomicLong();
    return text.lines()
        .map(line -> new TokenizedLine(numbers.incrementAndGet(), split(line, marks)))
        .filter(line -> !line.words.isEmpty())
        .iterator();
  }

  @Override
  public String where() {
    return "line " + number;
  }

  /** A word by its index; a negative one counts from the end. */
  String word(int index) {
    return words.get(index < 0 ? words.size() + index : index);
  }

  double value(int index) {
    return NumberParser.DECIMAL_POINT.parse(word(index), MeasurementUnit.NONE, this);
  }

  void require(boolean wellFormed, String form) {
    if (!wellFormed) {
      throw error(
          "expected " + form + ", but found " + InputLocation.quote(String.join(" ", words)));
    }
  }

  private static List<String> split(String line, String marks) {
    List<String> words = new ArrayList<>();
    StringTokenizer tokens = new StringTokenizer(line, " \t\u00A0" + marks, true);
    while (tokens.hasMoreTokens()) {
      String word = TextNormalizer.trim(tokens.nextToken());
      if (word.startsWith("#")) {
        break;
      }
      if (!word.isEmpty()) {
        words.add(word);
      }
    }
    return words;
  }
}
