package io.interlock.lab;

import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A lab's folder, which records what was made, so that all of it and nothing else is removed. */
final class LabFolder {
  private static final String MARKER = "interlock-lab";
  private static final String NAMESPACES = "namespaces";
  private static final String TOPOLOGY = "topology.avro";
  private static final List<String> DAEMONS = List.of("relay", "ovs-vswitchd", "ovsdb-server");
  private static final Logger LOG = LoggerFactory.getLogger(LabFolder.class);
  private static final String DAEMON_NICENESS = "-10";
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

  private final Path path;

  private LabFolder(Path path) {
    this.path = path;
  }

  static LabFolder create(Path where, String name, Topology topology) throws IOException {
    if (Files.exists(where.resolve(MARKER))) {
      throw new BadInputException("a lab is already up in " + where + "; take it down first");
    }
    try (Stream<Path> inside = Files.list(Files.createDirectories(where))) {
      if (inside.findAny().isPresent()) {
        throw new BadInputException(where + " is not empty, and a lab removes its whole folder");
      }
    }
    Files.setPosixFilePermissions(where, PosixFilePermissions.fromString("rwx------"));
    Files.writeString(where.resolve(MARKER), name);
    Files.write(where.resolve(TOPOLOGY), Codec.encode(topology));
    return new LabFolder(where.toRealPath());
  }

  static LabFolder open(Path where) throws IOException {
    if (!Files.exists(where.resolve(MARKER))) {
      throw new BadInputException("there is no lab in " + where);
    }
    return new LabFolder(where.toRealPath());
  }

  static Path namespaceFile(String namespace) {
    return Path.of("/run/netns", namespace);
  }

  Path path() {
    return path;
  }

  LabWiringPlan wiringPlan() throws IOException {
    Topology topology = (Topology) Codec.decode(Files.readAllBytes(path.resolve(TOPOLOGY)));
    return new LabWiringPlan(Files.readString(path.resolve(MARKER)), topology);
  }

  Path pidFile(String daemon) {
    return path.resolve(daemon + ".pid");
  }

  boolean hasNamespaces() {
    return Files.exists(path.resolve(NAMESPACES));
  }

  /** Records the namespaces before they are made, so that a half-built lab can still be removed. */
  void recordNamespaces(List<String> namespaces) throws IOException {
    for (String namespace : namespaces) {
      if (Files.exists(namespaceFile(namespace))) {
        throw new BadInputException(
            "the network namespace " + namespace + " exists; give the lab another name");
      }
    }
    Files.write(path.resolve(NAMESPACES), namespaces);
  }

  /**
   * Raises a daemon's scheduling priority, as Open vSwitch's own start-up script does. In user
   * space it forwards every packet itself, and its sockets overflow while it waits for a processor.
   */
  void raisePriority(String daemon) throws IOException {
    Path process = Path.of("/proc", Long.toString(process(daemon).orElseThrow().pid()));
    List<String> renice = new ArrayList<>(List.of("renice", "-n", DAEMON_NICENESS, "-p"));
    try (Stream<Path> threads = Files.list(process.resolve("task"))) {
      threads.forEach(thread -> renice.add(thread.getFileName().toString()));
    }
    try {
      // Where Linux shares processors among sessions, only the session's niceness counts.
      if (Files.exists(process.resolve("autogroup"))) {
        Files.writeString(process.resolve("autogroup"), DAEMON_NICENESS);
      }
      new LabSystemCommandRunner(path).run(renice);
    } catch (IOException | LabException e) {
      LOG.info("{} keeps its usual priority: {}", daemon, e.toString());
    }
  }

  void remove() throws IOException {
    for (String daemon : DAEMONS) {
      process(daemon).ifPresent(this::stop);
    }
    if (hasNamespaces()) {
      String batch =
          Files.readAllLines(path.resolve(NAMESPACES)).stream()
              .filter(namespace -> Files.exists(namespaceFile(namespace)))
              .map(namespace -> "netns delete " + namespace + "\n")
              .collect(Collectors.joining());
      new LabSystemCommandRunner(path).run(List.of("ip", "-batch", "-"), batch);
    }
    try (Stream<Path> all = Files.walk(path)) {
      for (Path file : all.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    }
  }

  private Optional<ProcessHandle> process(String daemon) throws IOException {
    String pid = Files.exists(pidFile(daemon)) ? Files.readString(pidFile(daemon)).strip() : "";
    return pid.matches("\\d{1,10}")
        ? ProcessHandle.of(Long.parseLong(pid)).filter(this::isOurs)
        : Optional.empty();
  }

  /**
   * Whether the process belongs to this lab and still runs. After a reboot another process may have
   * the recorded id, so the command line must name this folder. An ended process has none.
   */
  private boolean isOurs(ProcessHandle process) {
    try {
      byte[] command =
          Files.readAllBytes(Path.of("/proc", Long.toString(process.pid()), "cmdline"));
      return new String(command, StandardCharsets.UTF_8).contains(path.toString());
    } catch (IOException gone) {
      return false;
    }
  }

  /**
   * Kills a daemon and waits for it to end. It needs no clean stop, since all its state is removed
   * with the lab.
   */
  private void stop(ProcessHandle process) {
    process.destroyForcibly();
    Instant deadline = Instant.now().plus(STOP_TIMEOUT);
    while (isOurs(process)) {
      if (Instant.now().isAfter(deadline)) {
        throw new LabException("process " + process.pid() + " of the lab would not stop");
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
  }
}
