package io.interlock.bench.ingest;

import io.interlock.ingest.files.InputFileReader;
import io.interlock.records.Topology;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Reads a file of each format, and one ten times as large. Each time is a mean, after a warm-up.
 */
final class FileReadingBenchmark {
  private static final int SITES = 400;

  /**
   * The time of one read, and the part of it spent in garbage collection. That part is given
   * separately because it favours small files, whose records are dead before a collection begins.
   */
  record Timing(double ms, double collectingMs) {
    double readingMs() {
      return ms - collectingMs;
    }
  }

  record Result(String format, int rows, Timing small, Timing large) {}

  private final InputFileReader files = new InputFileReader(notice -> {});
  private final Path folder;
  private final int rows;

  FileReadingBenchmark(Path folder, int rows) {
    this.folder = folder;
    this.rows = rows;
  }

  List<Result> run() {
    Topology sites = topology(save(graphMl(0)));
    Consumer<Path> demands = file -> files.demands(file, sites);
    return List.of(
        time("Demand CSV", FileReadingBenchmark::demandCsv, demands),
        time("Demand JSON", FileReadingBenchmark::demandJson, demands),
        time("REPETITA demands", FileReadingBenchmark::repetita, demands),
        time("GraphML", FileReadingBenchmark::graphMl, this::topology),
        time("GML", FileReadingBenchmark::gml, this::topology));
  }

  private Result time(String format, IntFunction<String> writer, Consumer<Path> reader) {
    Path small = save(writer.apply(rows));
    Path large = save(writer.apply(10 * rows));
    reader.accept(large);
    return new Result(format, rows, mean(small, 10, reader), mean(large, 2, reader));
  }

  private static Timing mean(Path file, int repeats, Consumer<Path> reader) {
    double collectedMs = collectingMs();
    long start = System.nanoTime();
    for (int repeat = 0; repeat < repeats; repeat++) {
      reader.accept(file);
    }
    double ms = (System.nanoTime() - start) / 1e6;
    return new Timing(ms / repeats, (collectingMs() - collectedMs) / repeats);
  }

  private static double collectingMs() {
    return ManagementFactory.getGarbageCollectorMXBeans().stream()
        .mapToDouble(GarbageCollectorMXBean::getCollectionTime)
        .sum();
  }

  private Topology topology(Path file) {
    return files.topology(file, OptionalDouble.empty());
  }

  private Path save(String text) {
    try {
      return Files.writeString(Files.createTempFile(folder, "bench", ""), text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String demandCsv(int count) {
    return "time,src,dst,mbps\n" + pairs(count, "2024-03-01T12:00:00Z,%s,%s,%s.25\n");
  }

  private static String demandJson(int count) {
    return "{\"flows\": ["
        + pairs(count, "{\"src\": \"%s\", \"dst\": \"%s\", \"demand\": %s},\n")
        + "]}";
  }

  private static String repetita(int count) {
    return "DEMANDS " + count + "\nlabel src dest bw\n" + pairs(count, "d %s %s %s\n");
  }

  private static String graphMl(int count) {
    return "<graphml><graph edgedefault=\"directed\">\n"
        + nodes("<node id=\"%s\"/>\n")
        + pairs(
            count, "<edge source=\"%s\" target=\"%s\"><data key=\"capacity\">%s</data></edge>\n")
        + "</graph></graphml>";
  }

  private static String gml(int count) {
    return "graph [ directed 1\n"
        + nodes("node [ id %s ]\n")
        + pairs(count, "edge [ source %s target %s capacity %s ]\n")
        + "]";
  }

  private static String nodes(String form) {
    return IntStream.range(0, SITES).mapToObj(form::formatted).collect(Collectors.joining());
  }

  /** Rows for distinct pairs of distinct sites, each with an amount. */
  private static String pairs(int count, String form) {
    return IntStream.range(0, count)
        .mapToObj(n -> form.formatted(n % SITES, (n + 1 + n / SITES) % SITES, 1 + n % 9973))
        .collect(Collectors.joining());
  }
}
