package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The packaged product as a process of its own. Closing it kills whatever is left of it. */
public final class ChildProcess implements AutoCloseable {
  /** A bound on any wait, far above what a loaded machine needs. */
  public static final Duration MAX_WAIT = Duration.ofMinutes(3);

  public static final Path HOME = Path.of(System.getProperty("interlock.home", ".."));

  private static final String JAR = HOME.resolve("app/target/lib/interlock.jar").toString();

  private final Process process;
  private final Path out;
  private final Path err;

  private ChildProcess(List<String> command, Object... args) {
    List<String> words = new ArrayList<>(command);
    for (Object arg : args) {
      words.add(arg.toString());
    }
    try {
      out = Files.createTempFile("interlock-", ".out");
      err = Files.createTempFile("interlock-", ".err");
      process =
          new ProcessBuilder(words)
              .redirectOutput(out.toFile())
              .redirectError(err.toFile())
              .start();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts the built jar, with the JIT compiler that warms up soonest. */
  public static ChildProcess of(Object... args) {
    return java(List.of(ClassArchiveFixture.flagFor(Path.of(JAR)), "-jar", JAR), args);
  }

  /** The same, with every library's log turned up. */
  public static ChildProcess verbose(Object... args) {
    return java(
        List.of("-DINTERLOCK_LIBRARY_LOG=INFO", "-DINTERLOCK_LOG=DEBUG", "-jar", JAR), args);
  }

  /** Starts a class of the tests. */
  public static ChildProcess ofClass(Class<?> type, Object... args) {
    return java(List.of("-cp", System.getProperty("java.class.path"), type.getName()), args);
  }

  static ChildProcess java(List<String> what, Object... args) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Xmx1g"));
    command.addAll(List.of("-XX:NewSize=128m", "-XX:MetaspaceSize=192m"));
    // Otherwise a full collection leaves dead space, which a heap histogram counts as live.
    command.add("-XX:MarkSweepAlwaysCompactCount=1");
    command.addAll(what);
    return new ChildProcess(command, args);
  }

  /** A loopback port that was free a moment ago. */
  public static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static ChildProcess script(Path launcher, Object... args) {
    return new ChildProcess(List.of(launcher.toString()), args);
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  /** All that it has printed so far, on either stream. */
  public String printed() {
    return read(out) + read(err);
  }

  /** Waits until it has printed a match. */
  public MatchResult awaitPrinted(String regex) {
    Pattern pattern = Pattern.compile(regex);
    await()
        .atMost(MAX_WAIT)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .until(() -> !process.isAlive() || pattern.matcher(printed()).find());
    assertThat(printed()).containsPattern(pattern);
    return pattern.matcher(printed()).results().findFirst().orElseThrow();
  }

  /** The broker's address, as {@code run} and {@code broker} print it. */
  public String awaitBroker() {
    return awaitPrinted("Kafka at (127\\.0\\.0\\.1:\\d+)\\D").group(1);
  }

  /** Waits for it to end by itself. */
  public CommandResult finish() {
    try {
      boolean ended = process.waitFor(MAX_WAIT.toSeconds(), TimeUnit.SECONDS);
      assertThat(ended).as("it ends; it printed:%n%s", printed()).isTrue();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
    return new CommandResult(process.exitValue(), read(out), read(err));
  }

  /** Sends SIGTERM, which the JVM treats as it does Ctrl-C, and waits. */
  public CommandResult stop() {
    process.destroy();
    return finish();
  }

  /** Sends SIGKILL, and waits. */
  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    kill();
    Files.deleteIfExists(out);
    Files.deleteIfExists(err);
  }
}
