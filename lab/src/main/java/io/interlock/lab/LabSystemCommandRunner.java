package io.interlock.lab;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the programs that a lab is made with, never through a shell. */
final class LabSystemCommandRunner {
  private static final long TIMEOUT_SECONDS = 120;

  /** Daemons and network tools are often not on an ordinary user's path. */
  private static final String EXTRA_PATH = ":/usr/local/sbin:/usr/sbin:/sbin";

  private final Path folder;

  /** Open vSwitch keeps all its files in the folder, apart from any other on the machine. */
  LabSystemCommandRunner(Path folder) {
    this.folder = folder;
  }

  static Optional<Path> find(String program) {
    return Stream.of((System.getenv("PATH") + EXTRA_PATH).split(":"))
        .filter(directory -> !directory.isEmpty())
        .map(directory -> Path.of(directory, program).toAbsolutePath())
        .filter(Files::isExecutable)
        .findFirst();
  }

  static String pathOf(String program) {
    return find(program).orElseThrow(() -> new LabException(program + " is missing")).toString();
  }

  /** Runs a command to its end, and returns what it printed. */
  String run(List<String> command) {
    return run(command, "");
  }

  String run(List<String> command, String input) {
    try {
      Process process = builder(command).redirectErrorStream(true).start();
      CompletableFuture<String> printed =
          CompletableFuture.supplyAsync(
              () -> process.inputReader().lines().collect(Collectors.joining("\n")),
              task -> new Thread(task).start());
      try (var writer = process.outputWriter()) {
        writer.write(input);
      }
      if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        process.destroyForcibly();
        throw new LabException(command.get(0) + " did not end in " + TIMEOUT_SECONDS + " s");
      }
      if (process.exitValue() != 0) {
        throw new LabException(command.get(0) + " failed: " + printed.join().strip());
      }
      return printed.join();
    } catch (IOException e) {
      throw new LabException("cannot run " + command.get(0) + ": " + e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new LabException("interrupted while " + command.get(0) + " ran");
    }
  }

  ProcessBuilder builder(List<String> command) {
    List<String> located = new ArrayList<>(command);
    located.set(0, pathOf(command.get(0)));
    ProcessBuilder builder = new ProcessBuilder(located).directory(folder.toFile());
    for (String name : List.of("OVS_RUNDIR", "OVS_DBDIR", "OVS_LOGDIR", "OVS_SYSCONFDIR")) {
      builder.environment().put(name, folder.toString());
    }
    return builder;
  }
}
