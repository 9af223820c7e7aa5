package io.interlock.ingest.files;

import io.interlock.ingest.model.ImportNotices;
import io.interlock.ingest.text.CsvTableParser.Row;
import io.interlock.ingest.text.FileLocale;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.NamedColumnTable;
import io.interlock.schemas.BadInputException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;

/**
 * A file that is being imported: its text, the user's options for reading it, and the notices
 * collected so far.
 */
record FileImportContext(
    String text, FileLocale spelling, OptionalDouble defaultCapacityMbps, ImportNotices notices) {

  /** The lines that are neither blank nor comments, if all pass the check. */
  List<byte[]> lines(Consumer<byte[]> check) {
    List<byte[]> lines = new ArrayList<>();
    Iterator<String> all = text.lines().map(String::strip).iterator();
    for (long number = 1; all.hasNext(); number++) {
      String line = all.next();
      if (!line.isEmpty() && !line.startsWith("#") && !line.startsWith("//")) {
        lines.add(line.getBytes(StandardCharsets.UTF_8));
        try {
          check.accept(lines.get(lines.size() - 1));
        } catch (BadInputException e) {
          throw InputLocation.line(number).error(e.reason() + " (each line is one message)");
        }
      }
    }
    return lines;
  }

  /** Passes each row of data to the reader, and notes ignored columns and rows of totals. */
  void forEachRow(NamedColumnTable sheet, Consumer<Row> reader) {
    for (String heading : sheet.unusedHeadings()) {
      notices.count("unknown columns are ignored", () -> InputLocation.quote(heading));
    }
    sheet.forEach(reader, totals -> notices.count("rows of totals are ignored", totals::where));
  }

  /** The capacity of a link that states none. */
  double missingCapacityMbps(String from, String to, InputLocation place) {
    if (from.equals(to)) {
      return 0; // A self-loop is dropped, so it needs none.
    }
    notices.count("links with no capacity get the default", () -> from + " - " + to);
    return defaultCapacityMbps.orElseThrow(
        () ->
            place.error(
                "the link from %s to %s has no capacity; give one with --default-capacity"
                    .formatted(InputLocation.quote(from), InputLocation.quote(to))));
  }
}
