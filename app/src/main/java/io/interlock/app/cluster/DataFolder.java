package io.interlock.app.cluster;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import java.util.UUID;
import org.apache.kafka.common.utils.Utils;

/** The folder where one process keeps what it stores. It is locked for as long as this is open. */
public final class DataFolder implements AutoCloseable {
  private static final String INSTANCE = "instance";

  private final Path path;
  private final FileChannel lock;
  private final boolean temporary;

  private DataFolder(Path path, FileChannel lock, boolean temporary) {
    this.path = path;
    this.lock = lock;
    this.temporary = temporary;
  }

  /** Creates the folder if need be. Empty if another process is using it. */
  public static Optional<DataFolder> tryOpen(Path path) {
    return lock(path.toAbsolutePath().normalize(), false);
  }

  public static DataFolder open(Path path) {
    return tryOpen(path)
        .orElseThrow(
            () ->
                new BadInputException("the data folder " + path + " is in use by another process"));
  }

  /** A folder that is deleted on closing. */
  public static DataFolder temporary() {
    try {
      return lock(Files.createTempDirectory("interlock-"), true).orElseThrow();
    } catch (IOException e) {
      throw new CommandFailedException("cannot make a temporary folder: " + e.getMessage(), e);
    }
  }

  private static Optional<DataFolder> lock(Path path, boolean temporary) {
    if (path.toString().contains(",")) {
      throw new BadInputException(
          "the data folder " + path + " has a comma in its path, which Kafka reads as two folders");
    }
    try {
      Files.createDirectories(path);
      FileChannel file =
          FileChannel.open(
              path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (tryLock(file)) {
        return Optional.of(new DataFolder(path, file, temporary));
      }
      file.close();
      return Optional.empty();
    } catch (FileAlreadyExistsException e) {
      throw new BadInputException("the data folder " + path + " is a file", e);
    } catch (AccessDeniedException e) {
      throw new BadInputException("the data folder " + path + " is not writable", e);
    } catch (IOException e) {
      throw new BadInputException("cannot use the data folder " + path + ": " + e.getMessage(), e);
    }
  }

  private static boolean tryLock(FileChannel file) throws IOException {
    try {
      return file.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    }
  }

  public Path path() {
    return path;
  }

  public boolean isTemporary() {
    return temporary;
  }

  /** Names this process to Kafka: the same after a restart, and different from every other's. */
  public String instanceId() {
    Optional<String> kept = readText(path, INSTANCE);
    String id = kept.orElseGet(() -> UUID.randomUUID().toString());
    if (kept.isEmpty()) {
      writeText(INSTANCE, id);
    }
    return id;
  }

  /** The text stored under this name in a folder, which need not be open. */
  public static Optional<String> readText(Path folder, String name) {
    try {
      return Optional.of(Files.readString(folder.resolve(name)).strip());
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw new CommandFailedException(
          "cannot read " + folder.resolve(name) + ": " + e.getMessage(), e);
    }
  }

  /** Stores a line of text under a name. A crash leaves the old text or the new one. */
  public void writeText(String name, String text) {
    try {
      Path draft = Files.writeString(path.resolve(name + ".new"), text + "\n");
      Files.move(draft, path.resolve(name), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new CommandFailedException(
          "cannot write " + path.resolve(name) + ": " + e.getMessage(), e);
    }
  }

  @Override
  public void close() {
    try {
      lock.close();
      if (temporary) {
        Utils.delete(path.toFile());
      }
    } catch (IOException e) {
      throw new CommandFailedException("cannot release " + path + ": " + e.getMessage(), e);
    }
  }
}
