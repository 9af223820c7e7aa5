package io.interlock.ingest.model;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Collects notices about what an import assumed or ignored, such as "self-loops are dropped". Each
 * kind is reported once for a file, with its first example and a count.
 */
public final class ImportNotices {
  private static final class Occurrences {
    private final String first;
    private long count;

    Occurrences(String first) {
      this.first = first;
    }
  }

  private final Map<String, Occurrences> byKind = new LinkedHashMap<>();

  public void count(String kind, Supplier<String> example) {
    byKind.computeIfAbsent(kind, unused -> new Occurrences(example.get())).count++;
  }

  public void report(Consumer<String> output) {
    byKind.forEach(
        (kind, occurrences) -> {
          String more = occurrences.count > 1 ? " and " + (occurrences.count - 1) + " more" : "";
          output.accept(kind + ": " + occurrences.first + more);
        });
  }
}
