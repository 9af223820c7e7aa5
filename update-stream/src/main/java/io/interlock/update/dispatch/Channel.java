package io.interlock.update.dispatch;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.ReadTables;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.RuleExpired;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.InFlight;
import io.interlock.records.update.SwitchContact;
import io.interlock.schemas.table.AccessTables;
import io.interlock.schemas.table.Entries;
import io.interlock.update.owner.Resources;
import io.interlock.update.owner.SwitchImage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler's dealings with one switch: its session, its window of operations in flight, and
 * what it is known to hold.
 *
 * <pre>
 * absent --connects--> open --an operation is overdue, or a read is due--> reading --> open
 * </pre>
 *
 * <p>Only an open channel takes operations. One that stays absent or reading for too long is
 * silent, and plans leave it out until its tables arrive.
 */
final class Channel {
  static final long NEVER = Long.MAX_VALUE;

  private static final long NOT_ASKED = -1;

  /** Bounds the window of a switch whose operations take next to no time. */
  private static final int MOST_IN_FLIGHT = 512;

  /**
   * What a table dump showed.
   *
   * @param confirmed operations in flight that took effect
   * @param surprised owners whose operations did not, or whose entries were not as expected
   * @param newcomers entries that this controller did not write
   */
  record Findings(List<InFlight> confirmed, Set<String> surprised, List<HeldEntry> newcomers) {}

  final String id;
  final Pace pace = new Pace();
  final Mirror mirror;

  private final Rows rows;
  private final TreeMap<Long, InFlight> inFlight = new TreeMap<>();

  /** The owner of the operation in flight on each entry. An entry never has two. */
  private final Map<String, String> writers = new HashMap<>();

  private long session = -1;
  private boolean connected;
  private boolean real;
  private boolean silent;
  private long sequence;
  private long waitingSinceMs;
  private long askedMs = NOT_ASKED;
  private long readMs;
  private long queuedMicros;
  private @Nullable SwitchImage image;

  Channel(String id, Rows rows) {
    this.id = id;
    this.rows = rows;
    this.mirror = new Mirror(id, rows);
  }

  void restore(SwitchContact row) {
    session = row.getSession();
    connected = row.getConnected();
    real = row.getReal();
    silent = row.getSilent();
    sequence = row.getSequence();
    waitingSinceMs = row.getWaitingSinceMs();
    askedMs = row.getAskedMs();
    readMs = row.getReadMs();
    pace.restore(row);
  }

  void restore(InFlight row) {
    inFlight.put(row.getOperation().getSequence(), row);
    queuedMicros += row.getExpectedMicros();
    for (Write write : row.getOperation().getWrites()) {
      writers.put(Entries.identity(write.entry()), row.getOperation().getPurpose().getOwner());
    }
  }

  long session() {
    return session;
  }

  long sequence() {
    return sequence;
  }

  boolean isConnected() {
    return connected;
  }

  boolean isReal() {
    return real;
  }

  boolean isSilent() {
    return silent;
  }

  boolean isOpen() {
    return connected && askedMs == NOT_ASKED;
  }

  Collection<InFlight> inFlight() {
    return inFlight.values();
  }

  boolean isInFlight(long operationSequence) {
    return inFlight.containsKey(operationSequence);
  }

  /** The first operation is taken to be under way, and the rest to be the window. */
  boolean hasRoom(long windowMs) {
    if (!isOpen() || inFlight.isEmpty()) {
      return isOpen();
    }
    long behindMicros = queuedMicros - inFlight.firstEntry().getValue().getExpectedMicros();
    return inFlight.size() < MOST_IN_FLIGHT && behindMicros < pace.windowMicros(windowMs);
  }

  /** Whether another owner holds, or is writing, an entry that these writes would change. */
  boolean isContested(String owner, List<Write> writes) {
    for (Write write : writes) {
      String identity = Entries.identity(write.entry());
      HeldEntry held = mirror.entries().get(identity);
      if (held != null
          && !held.getOwner().equals(owner)
          && !held.getOwner().equals(SwitchImage.NOBODY)) {
        return true;
      }
      if (!writers.getOrDefault(identity, owner).equals(owner)) {
        return true;
      }
    }
    return false;
  }

  SwitchImage image() {
    if (image == null) {
      image =
          SwitchImage.of(
              mirror.entries(), inFlight().stream().map(InFlight::getOperation).toList());
    }
    return image;
  }

  void send(InFlight flight) {
    sequence = flight.getOperation().getSequence();
    restore(flight);
    rows.set(Rows.inFlight(id, sequence), flight);
    changed();
  }

  /** The operation that this answers; none for a repeat, or for one that a read has settled. */
  Optional<InFlight> acknowledge(Acknowledgement ack, long nowMs) {
    InFlight flight = inFlight.get(ack.getSequence());
    if (flight == null || flight.getOperation().getSession() != ack.getSession()) {
      return Optional.empty();
    }
    Operation operation = flight.getOperation();
    List<Write> writes = operation.getWrites();
    int made = ack.getRefusal().map(Refusal::getWrite).orElse(writes.size());
    settle(flight, writes.subList(0, Math.max(0, Math.min(made, writes.size()))));
    if (ack.getRefusal().isEmpty() && ack.getTookMs() >= 0 && Double.isFinite(ack.getTookMs())) {
      if (!AccessTables.isBatch(writes)) {
        pace.observe(operation.getKind(), ack.getTookMs());
      }
      if (flight.getAlone()) {
        pace.observeRoundTrip(nowMs - flight.getSentMs() - ack.getTookMs());
      }
    }
    return Optional.of(flight);
  }

  /** Learns the table's real size from a refusal, and returns whether it taught anything. */
  boolean learnFrom(Operation refused, Refusal refusal) {
    int write = refusal.getWrite();
    if (refusal.getKind() != RefusalKind.TABLE_FULL
        || write < 0
        || write >= refused.getWrites().size()
        || !Resources.takesSlot(refused.getWrites().get(write).entry())) {
      return false;
    }
    // Earlier operations whose answers are still on their way were made before this one.
    List<Operation> earlier =
        inFlight.headMap(refused.getSequence()).values().stream()
            .map(InFlight::getOperation)
            .toList();
    Collection<HeldEntry> held = SwitchImage.of(mirror.entries(), earlier).expected().values();
    return pace.observeFull(
        (int) held.stream().filter(entry -> Resources.takesSlot(entry.entry())).count());
  }

  /** Returns whether the rule was held. Its owner's next plan writes it again, if it is wanted. */
  boolean forget(RuleExpired expiry) {
    HeldEntry held = mirror.entries().get(Entries.identity(expiry.getRule()));
    if (held == null || expiry.getSession() != session) {
      return false;
    }
    mirror.apply(held.getOwner(), List.of(new Write(true, held.entry())));
    changed();
    return true;
  }

  void forgetCapacity() {
    pace.forgetCapacity();
    changed();
  }

  void connect(SwitchConnected news) {
    session = news.getSession();
    real = news.getReal();
    connected = true;
  }

  void disconnect(long nowMs) {
    connected = false;
    askedMs = NOT_ASKED;
    waitFrom(nowMs);
  }

  /** Starts the count of the scheduler's patience again. */
  void waitFrom(long nowMs) {
    waitingSinceMs = nowMs;
    changed();
  }

  /** Whether this is the answer to the open read. Nothing was sent since it was asked for. */
  boolean isAnswer(long answerSession, long afterSequence) {
    return connected
        && askedMs != NOT_ASKED
        && answerSession == session
        && afterSequence == sequence;
  }

  /** Settles every operation in flight by what the switch holds. */
  Findings reconcile(Tables tables, long nowMs) {
    SortedMap<String, TableEntry> found = Mirror.index(tables);
    List<InFlight> confirmed = new ArrayList<>();
    List<Operation> unfinished = new ArrayList<>();
    for (InFlight flight : List.copyOf(inFlight.values())) {
      boolean made = mirror.shows(found, flight.getOperation());
      settle(flight, made ? flight.getOperation().getWrites() : List.of());
      if (made) {
        confirmed.add(flight);
      } else {
        unfinished.add(flight.getOperation());
      }
    }
    List<HeldEntry> newcomers = new ArrayList<>();
    Set<String> surprised = mirror.adopt(found, unfinished, newcomers::add);
    unfinished.forEach(operation -> surprised.add(operation.getPurpose().getOwner()));
    if (mirror.transitRules() > pace.capacity()) {
      pace.forgetCapacity();
    }
    silent = false;
    askedMs = NOT_ASKED;
    readMs = nowMs;
    changed();
    return new Findings(confirmed, surprised, newcomers);
  }

  /** When {@link #expire} next has something to do. */
  long dueMs(UpdateSettings settings) {
    return Math.min(silenceDueMs(settings), readDueMs(settings));
  }

  /** Falls silent, or asks for a read, as the time requires. */
  Optional<ReadTables> expire(UpdateSettings settings, long nowMs) {
    changed();
    silent |= silenceDueMs(settings) <= nowMs;
    if (readDueMs(settings) > nowMs) {
      return Optional.empty();
    }
    waitingSinceMs = isOpen() ? nowMs : waitingSinceMs;
    askedMs = nowMs;
    return Optional.of(new ReadTables(id, session, sequence));
  }

  private long silenceDueMs(UpdateSettings settings) {
    return silent || isOpen() ? NEVER : waitingSinceMs + settings.getPatienceMs();
  }

  private long readDueMs(UpdateSettings settings) {
    if (!isOpen()) {
      return connected ? askedMs + settings.getTimeoutMs() : NEVER;
    }
    long periodic = settings.getReconcileMs() > 0 ? readMs + settings.getReconcileMs() : NEVER;
    if (inFlight.isEmpty()) {
      return periodic;
    }
    InFlight oldest = inFlight.firstEntry().getValue();
    long expectedMs = oldest.getSentMs() + oldest.getExpectedMicros() / 1000;
    return Math.min(periodic, expectedMs + settings.getTimeoutMs());
  }

  private void settle(InFlight flight, List<Write> made) {
    Operation operation = flight.getOperation();
    inFlight.remove(operation.getSequence());
    queuedMicros -= flight.getExpectedMicros();
    operation.getWrites().forEach(write -> writers.remove(Entries.identity(write.entry())));
    rows.set(Rows.inFlight(id, operation.getSequence()), null);
    mirror.apply(operation.getPurpose().getOwner(), made);
    changed();
  }

  private void changed() {
    image = null;
    rows.touch(Rows.contact(id), this::row);
  }

  private SwitchContact row() {
    return new SwitchContact(
        id,
        session,
        connected,
        silent,
        sequence,
        waitingSinceMs,
        askedMs,
        readMs,
        pace.learnedMs(),
        pace.roundTripMs(),
        pace.capacity(),
        real);
  }
}
