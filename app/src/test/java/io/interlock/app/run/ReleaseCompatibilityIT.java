package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Each release leaves a zip here: a {@link SlowUpdateFixture} stopped mid-update, and an export of
 * it.
 */
@Timeout(240)
class ReleaseCompatibilityIT {
  private static final Path KEPT = ChildProcess.HOME.resolve("app/src/test/released");
  private static final String EXPORT = "export.zip";

  @TempDir Path folder;

  static List<Path> releases() throws IOException {
    if (Boolean.getBoolean("interlock.keep") && !Files.exists(current())) {
      keep(current());
    }
    try (Stream<Path> zips = Files.list(KEPT)) {
      return zips.sorted().toList();
    }
  }

  @Test
  void theCurrentVersionHasARun() throws IOException {
    assertThat(releases()).as("run this test with -Dinterlock.keep=true").contains(current());
  }

  @ParameterizedTest
  @MethodSource("releases")
  void whatAReleaseStoredOpensAndRunsToItsEnd(Path release) throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(release)) {
      copy(zip.getPath("/"), folder);
    }
    JsonNode exported =
        CommandResult.of("replay", "--recording", folder.resolve(EXPORT), "--list", "--json")
            .json();
    assertThat(exported.findValuesAsText("type"))
        .contains("Operation", "UpdateReport")
        .doesNotContain("DeadLetter");

    CommandResult run = CommandResult.of(new SlowUpdateFixture(folder).command());

    SlowUpdateFixture.assertFinished(run.json());
    assertThat(run.err())
        .contains("Carrying on after interval 1")
        .doesNotContain("set aside", "reboot");
  }

  private static Path current() {
    return KEPT.resolve(System.getProperty("interlock.version") + ".zip");
  }

  private static void keep(Path release) throws IOException {
    Path folder = Files.createTempDirectory("interlock-release-");
    SlowUpdateFixture run = SlowUpdateFixture.prepare(folder);
    try (ChildProcess first = ChildProcess.of(run.command())) {
      SlowUpdateFixture.awaitLabelOnSlowSwitch(first, "D");
      first.stop();
    }
    CommandResult.of(
            "replay", "--data-dir", run.data(), "--export", folder.resolve(EXPORT), "--json")
        .json();
    Files.createDirectories(KEPT);
    try (FileSystem zip = FileSystems.newFileSystem(release, Map.of("create", "true"))) {
      copy(folder, zip.getPath("/"));
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from)) {
      for (Path path : paths.toList()) {
        Path copy = to.resolve(from.relativize(path).toString());
        if (Files.isDirectory(path)) {
          Files.createDirectories(copy);
        } else {
          Files.copy(path, copy);
        }
      }
    }
  }
}
