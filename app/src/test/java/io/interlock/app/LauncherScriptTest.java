package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The script in a checkout of its own, with a stand-in for Maven and a JVM that only starts. */
class LauncherScriptTest {
  private static final String WRITE_JAR =
      "mkdir -p app/target/lib; cp ../empty.jar app/target/lib/interlock.jar; ";

  @TempDir Path folder;
  private Path home;

  @BeforeEach
  void checkOut() throws IOException {
    home = folder.resolve("a [checkout]");
    Files.createDirectories(home.resolve("app/src/main"));
    Files.createFile(home.resolve("app/pom.xml"));
    Files.createFile(home.resolve("pom.xml"));
    script(
        home.resolve("bin/interlock"),
        Files.readString(ChildProcess.HOME.resolve("bin/interlock")));
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    new JarOutputStream(Files.newOutputStream(folder.resolve("empty.jar")), manifest).close();
    maven(WRITE_JAR);
  }

  @Test
  void keepsTheJvmsWarningsOffStandardOutput() throws IOException {
    CommandResult warned = run(home, "-Xmx256m -Xmn512m");

    assertThat(warned.err()).contains("[warning]");
    assertThat(warned.out()).isEmpty();
  }

  @Test
  void letsTheUserChooseACollector() throws IOException {
    assertThat(run(home, "-Xlog:gc").out()).contains("Using Parallel");
    assertThat(run(home, "-Xlog:gc -XX:+UseG1GC").out()).contains("Using G1");
  }

  @Test
  void buildsAgainAfterABuildThatStoppedOnceTheJarWasWritten() throws IOException {
    maven(WRITE_JAR + "exit 1");
    assertThat(run(home, "").err()).contains("the build failed");

    maven(WRITE_JAR);
    assertThat(run(home, "").err()).contains("Building");
    assertThat(run(home, "").err()).doesNotContain("Building");
  }

  @Test
  void waitsForTheWholeOfABuildThatAnotherCommandBegan() throws IOException {
    ExternalPrograms.find("flock");
    maven(WRITE_JAR + "echo jar written; sleep 1; touch libraries");

    try (ChildProcess first = start(home, "")) {
      first.awaitPrinted("jar written");

      assertThat(run(home, "").err()).doesNotContain("Building");
      assertThat(home.resolve("libraries")).exists();
    }
  }

  @Test
  void findsItsHomeThroughALinkToItsFolder() throws IOException {
    Path elsewhere = Files.createDirectory(folder.resolve("elsewhere"));
    Files.createSymbolicLink(elsewhere.resolve("bin"), home.resolve("bin"));

    assertThat(run(elsewhere, "").err()).contains("Building");
  }

  @Test
  void explainsThatJavaCannotRunFromAPathWithAColon() throws IOException {
    CommandResult refused = run(Files.move(home, folder.resolve("12:30")), "");

    assertThat(refused.status()).isOne();
    assertThat(refused.err()).contains("holds a colon");
  }

  private CommandResult run(Path root, String jvmFlags) throws IOException {
    try (ChildProcess launch = start(root, jvmFlags)) {
      return launch.finish();
    }
  }

  private ChildProcess start(Path root, String jvmFlags) {
    return ChildProcess.script(
        ExternalPrograms.find("env"),
        "PATH=" + folder.resolve("tools") + File.pathSeparator + System.getenv("PATH"),
        "JAVA_HOME=" + System.getProperty("java.home"),
        "JAVA_TOOL_OPTIONS=",
        "JDK_JAVA_OPTIONS=",
        "INTERLOCK_OPTS=" + jvmFlags + " -version",
        root.resolve("bin/interlock"),
        "demo");
  }

  private void maven(String commands) throws IOException {
    script(folder.resolve("tools/mvn"), "#!/bin/sh\n" + commands + "\n");
  }

  private static void script(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
