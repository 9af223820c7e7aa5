package io.interlock.bench.live;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.schemas.CommandFailedException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** {@code interlock run} in a process of its own, so that its memory and its restart are real. */
final class ControllerProcess implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final Duration STOP_TIMEOUT = Duration.ofMinutes(2);
  private static final int HTTP_TIMEOUT_MS = 120_000;

  private final Process process;
  private final Path log;
  private final int brokerPort;
  private final int httpPort;
  private double peakMegabytes = Double.NaN;

  /**
   * @param launcher the words that start Interlock
   * @param log where the process's output is added
   */
  ControllerProcess(List<String> launcher, Path dataDir, List<String> flags, Path log)
      throws IOException {
    this.log = log;
    InetAddress loopback = InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
    try (ServerSocket broker = new ServerSocket(0, 1, loopback);
        ServerSocket http = new ServerSocket(0, 1, loopback)) {
      brokerPort = broker.getLocalPort();
      httpPort = http.getLocalPort();
    }
    List<String> command = new ArrayList<>(launcher);
    command.addAll(List.of("run", "--data-dir", dataDir.toString()));
    command.addAll(List.of("--broker-port", "" + brokerPort, "--http", HOST + ":" + httpPort));
    command.addAll(flags);
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
            .start();
  }

  KafkaCluster cluster() {
    return new KafkaCluster(HOST + ":" + brokerPort, Map.of());
  }

  void awaitHealthy() throws IOException, InterruptedException {
    while (!answers("/health")) {
      requireAlive();
      Thread.sleep(50);
    }
  }

  /** How long the console takes to answer a request in full. */
  double secondsToAnswer(String path) {
    long began = System.nanoTime();
    if (!answers(path)) {
      throw new CommandFailedException("the console did not answer " + path);
    }
    return (System.nanoTime() - began) / 1e9;
  }

  void requireAlive() throws IOException {
    if (!process.isAlive()) {
      List<String> lines = Files.readAllLines(log);
      throw new CommandFailedException(
          "the controller ended: "
              + String.join("\n", lines.subList(Math.max(0, lines.size() - 5), lines.size())));
    }
  }

  /** The most memory that it has held, in MB; NaN on a system that does not tell. */
  double peakMegabytes() {
    try (Stream<String> lines = Files.lines(Path.of("/proc", "" + process.pid(), "status"))) {
      lines
          .filter(line -> line.startsWith("VmHWM:"))
          .forEach(line -> peakMegabytes = Long.parseLong(line.replaceAll("\\D", "")) * 1024 / 1e6);
    } catch (IOException | UncheckedIOException endedOrNotLinux) {
      return peakMegabytes;
    }
    return peakMegabytes;
  }

  private boolean answers(String path) {
    try {
      var call =
          (HttpURLConnection)
              URI.create("http://" + HOST + ":" + httpPort + path)
                  .toURL()
                  .openConnection(Proxy.NO_PROXY);
      call.setReadTimeout(HTTP_TIMEOUT_MS);
      try (InputStream body = call.getInputStream()) {
        body.transferTo(OutputStream.nullOutputStream());
        return true;
      }
    } catch (IOException notYet) {
      return false;
    }
  }

  /** Stops it as Ctrl-C would. */
  @Override
  public void close() {
    process.destroy();
    try {
      if (!process.waitFor(STOP_TIMEOUT.toSeconds(), TimeUnit.SECONDS)) {
        process.destroyForcibly().waitFor();
      }
    } catch (InterruptedException e) {
      process.destroyForcibly();
      Thread.currentThread().interrupt();
    }
  }
}
