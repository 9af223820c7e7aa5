package io.interlock.bridge.driver;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.wire.Codec;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import net.openhft.chronicle.map.ChronicleMap;
import net.openhft.chronicle.map.ChronicleMapBuilder;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The table entries of many switches, in one Chronicle Map file that outlives the process. Not
 * thread-safe.
 *
 * <p>Recovery after a crash can drop a key without saying which. So each switch has a record called
 * its seal, stored ahead of each write. It holds two sums of the entries' checksums: before that
 * write, and after it. A switch whose entries add up to neither is damaged, and is loaded empty.
 */
public final class SwitchTableStore implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SwitchTableStore.class);
  private static final int MAX_HEADER_BYTES = 1 << 16;
  private static final String SEAL = "seal";
  private static final String SESSION_KEY = "session";

  private final FileChannel lock;
  private final ChronicleMap<String, byte[]> map;
  private final Map<QualifiedSwitchId, Long> sums = new HashMap<>();

  private SwitchTableStore(FileChannel lock, ChronicleMap<String, byte[]> map) {
    this.lock = lock;
    this.map = map;
  }

  /** Opens or creates the store in a folder. This takes a few seconds the first time in a JVM. */
  public static SwitchTableStore open(Path folder) {
    System.setProperty("chronicle.analytics.disable", "true");
    System.setProperty("chronicle.announcer.disable", "true");
    try {
      Files.createDirectories(folder);
      FileChannel lock = FileChannel.open(folder.resolve("lock"), CREATE, WRITE);
      try {
        if (!acquire(lock)) {
          throw new BadInputException(folder + " is in use by another bridge");
        }
        return new SwitchTableStore(lock, openMap(folder.resolve("tables.map")));
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot keep switch tables in " + folder + ": " + e, e);
    }
  }

  /** The entries of switches of one network, by id. A switch is loaded before it is written to. */
  public Map<String, List<Write>> load(String network, Collection<String> switchIds) {
    Map<String, Map<String, byte[]>> rowsByPrefix = new HashMap<>();
    switchIds.forEach(
        id -> rowsByPrefix.put(prefix(new QualifiedSwitchId(network, id)), new TreeMap<>()));
    map.forEach(
        (key, value) -> {
          Map<String, byte[]> rows = rowsByPrefix.get(key.substring(0, key.lastIndexOf('@') + 1));
          if (rows != null) {
            rows.put(key, value.clone()); // The map reuses the array for the next entry.
          }
        });
    Map<String, List<Write>> entries = new HashMap<>();
    for (String id : switchIds) {
      QualifiedSwitchId name = new QualifiedSwitchId(network, id);
      entries.put(id, verified(name, rowsByPrefix.getOrDefault(prefix(name), new TreeMap<>())));
    }
    return entries;
  }

  /** A loaded switch's entry with this identity. */
  public Optional<TableEntry> find(QualifiedSwitchId name, String identity) {
    return Optional.ofNullable(map.get(prefix(name) + identity))
        .map(value -> ((Write) Codec.decode(value)).entry());
  }

  /** Stores one write. Rules that go with a deleted group or meter are each deleted before it. */
  public void store(QualifiedSwitchId name, Write write) {
    String key = prefix(name) + TableEntries.identity(write.entry());
    byte[] value = write.getDelete() ? null : Codec.encode(write);
    long before = sums.getOrDefault(name, 0L);
    seal(name, before, before - checksum(map.get(key)) + checksum(value));
    if (value == null) {
      map.remove(key);
    } else {
      map.put(key, value);
    }
  }

  /**
   * A session number above all that this store gave before. It is based on the clock, so it is also
   * above those that other stores gave earlier.
   */
  public long nextSession() {
    byte[] last = map.get(SESSION_KEY);
    long floor = last == null ? 0 : ByteBuffer.wrap(last).getLong() + 1;
    long session = Math.max(floor, System.currentTimeMillis() * 1000);
    map.put(SESSION_KEY, ByteBuffer.allocate(Long.BYTES).putLong(session).array());
    return session;
  }

  @Override
  public void close() {
    try (lock) {
      map.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private List<Write> verified(QualifiedSwitchId name, Map<String, byte[]> rows) {
    byte[] seal = rows.remove(prefix(name) + SEAL);
    ByteBuffer sealed = ByteBuffer.wrap(seal == null ? new byte[2 * Long.BYTES] : seal);
    long sum = rows.values().stream().mapToLong(SwitchTableStore::checksum).sum();
    try {
      if (sum != sealed.getLong(0) && sum != sealed.getLong(Long.BYTES)) {
        throw new BadInputException("entries are missing or changed");
      }
      // Keys sort as groups, meters, rules: an order in which a switch accepts them.
      List<Write> entries = new ArrayList<>();
      rows.values().forEach(value -> entries.add((Write) Codec.decode(value)));
      seal(name, sum, sum);
      return entries;
    } catch (BadInputException e) {
      LOG.warn("Discarded the stored tables of switch {}: {}", name, e.reason());
      rows.keySet().forEach(map::remove);
      seal(name, 0, 0);
      return List.of();
    }
  }

  private void seal(QualifiedSwitchId name, long before, long after) {
    byte[] seal = ByteBuffer.allocate(2 * Long.BYTES).putLong(before).putLong(after).array();
    map.put(prefix(name) + SEAL, seal);
    sums.put(name, after);
  }

  /**
   * The start of a switch's keys, up to their last "@". It is unambiguous whatever characters the
   * names hold.
   */
  private static String prefix(QualifiedSwitchId name) {
    return name.network().length() + ":" + name.network() + name.id() + "@";
  }

  private static long checksum(byte @Nullable [] value) {
    if (value == null) {
      return 0;
    }
    CRC32C crc = new CRC32C();
    crc.update(value);
    return (1L << Integer.SIZE) + crc.getValue();
  }

  private static boolean acquire(FileChannel lock) throws IOException {
    try {
      return lock.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      return false;
    }
  }

  private static ChronicleMap<String, byte[]> openMap(Path file) throws IOException {
    if (Files.exists(file)) {
      try {
        requireFinishedHeader(file);
        // A plain open waits a minute for any lock that a killed process left in the file.
        return layout().recoverPersistedTo(file.toFile(), true, fault -> {});
      } catch (IOException | RuntimeException | InternalError | AssertionError e) {
        LOG.warn("Discarded {}, which is beyond repair: {}", file, e.toString());
        Files.delete(file);
      }
    }
    return layout().createPersistedTo(file.toFile());
  }

  /**
   * Even recovery waits a minute for a header that looks as if it were still being written. A file
   * begins with a hash and then the header's length, whose sign bit is set until it is complete.
   */
  private static void requireFinishedHeader(Path file) throws IOException {
    try (DataInputStream in = new DataInputStream(Files.newInputStream(file))) {
      in.skipNBytes(Long.BYTES);
      int headerBytes = Integer.reverseBytes(in.readInt());
      if (headerBytes <= 0 || headerBytes > Math.min(MAX_HEADER_BYTES, Files.size(file))) {
        throw new IOException("its header is unfinished");
      }
    }
  }

  /** Starts at about 10 MB, and grows to hold 50 million entries. */
  private static ChronicleMapBuilder<String, byte[]> layout() {
    return ChronicleMapBuilder.of(String.class, byte[].class)
        .name("switch-tables")
        .entries(50_000)
        .averageKeySize(64)
        .averageValueSize(64)
        .actualSegments(4)
        .maxBloatFactor(1000)
        .skipCloseOnExitHook(true);
  }
}
