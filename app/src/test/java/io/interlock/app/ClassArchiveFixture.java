package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/**
 * The classes that a short run loads, saved ready parsed. The tests start the product some dozens
 * of times, and this takes a third off each start.
 */
final class ClassArchiveFixture {
  private static final Path FOLDER = ChildProcess.HOME.resolve("app/target/class-archive");
  private static final Path ARCHIVE = FOLDER.resolve("run.jsa");
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B", "capacity": 2}]}
      """;
  private static final String DEMANDS =
      """
      {"flows": [{"id": "f", "src": "A", "dst": "B", "demand": 1}]}
      """;

  private ClassArchiveFixture() {}

  /** The JVM flag that uses the archive, which is made first if the jar is newer. */
  static synchronized String flagFor(Path jar) {
    try {
      Files.createDirectories(FOLDER);
      try (FileChannel lock =
          FileChannel.open(
              FOLDER.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        var unused = lock.lock();
        if (ARCHIVE.toFile().lastModified() < jar.toFile().lastModified()) {
          save(jar);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return "-XX:SharedArchiveFile=" + ARCHIVE;
  }

  private static void save(Path jar) throws IOException {
    Files.deleteIfExists(ARCHIVE);
    try (ChildProcess run =
        ChildProcess.java(
            List.of("-XX:ArchiveClassesAtExit=" + ARCHIVE, "-jar", jar.toString()),
            "run",
            "--topology=" + Files.writeString(FOLDER.resolve("net.json"), TOPOLOGY),
            "--demands=" + Files.writeString(FOLDER.resolve("flows.json"), DEMANDS),
            "--http=127.0.0.1:0",
            "--exit-when-done")) {
      assertThat(run.finish().status()).as(run::printed).isZero();
    }
  }
}
