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
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.OwnerNames;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler's side of the session with one switch: its connection, its window of operations in
 * flight, and the entries that it is known to hold.
 *
 * <pre>
 * absent --connects--> open --an operation is overdue, or a read is due--> reading --> open
 * </pre>
 *
 * <p>Only an open session takes operations. A switch that stays absent or reading for too long is
 * marked silent, and plans leave it out until its tables arrive.
 */
final class SwitchSession {
  static final long NEVER = Long.MAX_VALUE;

  private static final long NO_READ_PENDING = -1;

  /** Bounds the window of a switch whose operations take next to no time. */
  private static final int MAX_IN_FLIGHT = 512;

  private static final int LARGE_TABLES = 500;

  /** If the broker's clock runs ahead the scheduler always seems behind, so grace has an end. */
  private static final long MAX_GRACE_MS = 30_000;

  /**
   * What reconciling with a table dump showed.
   *
   * @param confirmed operations in flight that took effect
   * @param ownersToReplan owners whose operations did not take effect, or whose entries were not as
   *     expected
   * @param foreignEntries entries that this controller did not write
   */
  record Reconciliation(
      List<InFlight> confirmed, Set<String> ownersToReplan, List<HeldEntry> foreignEntries) {}

  final String switchId;
  final SwitchLatencyModel latency = new SwitchLatencyModel();
  final ConfirmedTables confirmedTables;

  private final SchedulerStoreRows rows;
  private final TreeMap<Long, InFlight> inFlight = new TreeMap<>();

  /** The owner of the operation in flight on each entry. An entry never has two. */
  private final Map<String, String> writers = new HashMap<>();

  private long sessionNumber = -1;
  private boolean connected;
  private boolean real;
  private boolean silent;
  private long sequence;
  private long waitingSinceMs;
  private long readRequestedMs = NO_READ_PENDING;
  private long lastReadMs;
  private long graceUntilMs;
  private long queuedMicros;
  private int entryCount;
  private int transitRuleCount;
  private @Nullable KnownSwitchTables knownTables;

  SwitchSession(String switchId, SchedulerStoreRows rows) {
    this.switchId = switchId;
    this.rows = rows;
    this.confirmedTables = new ConfirmedTables(switchId, rows);
  }

  void restore(SwitchContact row) {
    sessionNumber = row.getSession();
    connected = row.getConnected();
    real = row.getReal();
    silent = row.getSilent();
    sequence = row.getSequence();
    waitingSinceMs = row.getWaitingSinceMs();
    readRequestedMs = row.getAskedMs();
    lastReadMs = row.getReadMs();
    graceUntilMs = row.getGraceUntilMs();
    entryCount = row.getEntries();
    transitRuleCount = row.getTransitRules();
    latency.restore(row);
  }

  void restore(InFlight row) {
    inFlight.put(row.getOperation().getSequence(), row);
    queuedMicros += row.getExpectedMicros();
    for (Write write : row.getOperation().getWrites()) {
      writers.put(TableEntries.identity(write.entry()), row.getOperation().getPurpose().getOwner());
    }
  }

  long sessionNumber() {
    return sessionNumber;
  }

  long sequence() {
    return sequence;
  }

  /** How many entries it has confirmed. This is known even where their rows were not restored. */
  int entryCount() {
    return entryCount;
  }

  int transitRuleCount() {
    return transitRuleCount;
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
    return connected && readRequestedMs == NO_READ_PENDING;
  }

  Collection<InFlight> inFlight() {
    return inFlight.values();
  }

  boolean isInFlight(long operationSequence) {
    return inFlight.containsKey(operationSequence);
  }

  /**
   * Whether another operation may be sent. The oldest in flight is taken to be in progress, and the
   * expected time of the rest must be less than the window.
   */
  boolean hasRoom(long windowMs) {
    if (!isOpen() || inFlight.isEmpty()) {
      return isOpen();
    }
    long behindMicros = queuedMicros - inFlight.firstEntry().getValue().getExpectedMicros();
    return inFlight.size() < MAX_IN_FLIGHT && behindMicros < latency.windowMicros(windowMs);
  }

  /** Whether another owner holds, or is writing, an entry that these writes would change. */
  boolean conflictsWithOtherOwner(String owner, List<Write> writes) {
    for (Write write : writes) {
      String identity = TableEntries.identity(write.entry());
      HeldEntry held = confirmedTables.entries().get(identity);
      if (held != null
          && !held.getOwner().equals(owner)
          && !held.getOwner().equals(OwnerNames.NOBODY)) {
        return true;
      }
      if (!writers.getOrDefault(identity, owner).equals(owner)) {
        return true;
      }
    }
    return false;
  }

  KnownSwitchTables knownTables() {
    if (knownTables == null) {
      knownTables =
          KnownSwitchTables.of(
              confirmedTables.entries(), inFlight().stream().map(InFlight::getOperation).toList());
    }
    return knownTables;
  }

  void send(InFlight flight) {
    sequence = flight.getOperation().getSequence();
    restore(flight);
    rows.set(SchedulerStoreRows.inFlight(switchId, sequence), flight);
    changed();
  }

  /**
   * Applies an acknowledgement, and returns the operation that it answers. There is none for a
   * duplicate, or if a table read has already settled the operation.
   */
  Optional<InFlight> acknowledge(Acknowledgement ack, long nowMs) {
    InFlight flight = inFlight.get(ack.getSequence());
    if (flight == null || flight.getOperation().getSession() != ack.getSession()) {
      return Optional.empty();
    }
    Operation operation = flight.getOperation();
    List<Write> writes = operation.getWrites();
    int made = ack.getRefusal().map(Refusal::getWrite).orElse(writes.size());
    resolve(flight, writes.subList(0, Math.max(0, Math.min(made, writes.size()))));
    if (ack.getRefusal().isEmpty() && ack.getTookMs() >= 0 && Double.isFinite(ack.getTookMs())) {
      if (!AccessTableConventions.isBatch(writes)) {
        latency.observe(operation.getKind(), ack.getTookMs());
      }
      if (flight.getAlone()) {
        latency.observeRoundTrip(nowMs - flight.getSentMs() - ack.getTookMs());
      }
    }
    return Optional.of(flight);
  }

  /**
   * Learns the table's real capacity from a table-full refusal, and returns whether that was new.
   */
  boolean learnCapacityFrom(Operation refused, Refusal refusal) {
    int write = refusal.getWrite();
    if (refusal.getKind() != RefusalKind.TABLE_FULL
        || write < 0
        || write >= refused.getWrites().size()
        || !LinkAndTableResources.takesSlot(refused.getWrites().get(write).entry())) {
      return false;
    }
    // Earlier operations whose answers are still on their way were made before this one.
    List<Operation> earlier =
        inFlight.headMap(refused.getSequence()).values().stream()
            .map(InFlight::getOperation)
            .toList();
    Collection<HeldEntry> held =
        KnownSwitchTables.of(confirmedTables.entries(), earlier).expected().values();
    return latency.observeFull(
        (int)
            held.stream().filter(entry -> LinkAndTableResources.takesSlot(entry.entry())).count());
  }

  /**
   * Forgets a rule that expired, and returns whether it was held. Its owner's next plan writes it
   * again, if it is still wanted.
   */
  boolean forgetExpiredRule(RuleExpired expiry) {
    HeldEntry held = confirmedTables.entries().get(TableEntries.identity(expiry.getRule()));
    if (held == null || expiry.getSession() != sessionNumber) {
      return false;
    }
    confirmedTables.apply(held.getOwner(), List.of(new Write(true, held.entry())));
    changed();
    return true;
  }

  void forgetCapacity() {
    latency.forgetCapacity();
    changed();
  }

  void connect(SwitchConnected event) {
    sessionNumber = event.getSession();
    real = event.getReal();
    connected = true;
  }

  void disconnect(long nowMs) {
    connected = false;
    readRequestedMs = NO_READ_PENDING;
    restartSilenceTimer(nowMs);
  }

  /** Restarts the time after which the switch is marked silent. */
  void restartSilenceTimer(long nowMs) {
    waitingSinceMs = nowMs;
    changed();
  }

  /** Gives it until this time to answer what it has been sent. */
  void extendTimeouts(long untilMs) {
    if (!inFlight.isEmpty() || readRequestedMs != NO_READ_PENDING) {
      graceUntilMs = untilMs;
      changed();
    }
  }

  /**
   * Whether a table dump answers the pending read, with no operation sent since the read was
   * requested.
   */
  boolean answersPendingRead(long answerSession, long afterSequence) {
    return connected
        && readRequestedMs != NO_READ_PENDING
        && answerSession == sessionNumber
        && afterSequence == sequence;
  }

  /**
   * Resolves every operation in flight, and corrects the confirmed entries, from a dump of the
   * switch's tables.
   *
   * @param ownerOfFound gives the owner of an entry that this controller did not write
   */
  Reconciliation reconcile(Tables tables, Function<TableEntry, String> ownerOfFound, long nowMs) {
    Map<String, TableEntry> found = ConfirmedTables.index(tables);
    List<InFlight> confirmed = new ArrayList<>();
    List<Operation> unfinished = new ArrayList<>();
    for (InFlight flight : List.copyOf(inFlight.values())) {
      boolean made = confirmedTables.showsApplied(found, flight.getOperation());
      resolve(flight, made ? flight.getOperation().getWrites() : List.of());
      if (made) {
        confirmed.add(flight);
      } else {
        unfinished.add(flight.getOperation());
      }
    }
    List<HeldEntry> foreignEntries = new ArrayList<>();
    Set<String> ownersToReplan =
        confirmedTables.replaceWithDump(found, unfinished, ownerOfFound, foreignEntries::add);
    unfinished.forEach(operation -> ownersToReplan.add(operation.getPurpose().getOwner()));
    if (confirmedTables.transitRules() > latency.capacity()) {
      latency.forgetCapacity();
    }
    silent = false;
    readRequestedMs = NO_READ_PENDING;
    lastReadMs = nowMs;
    changed();
    return new Reconciliation(confirmed, ownersToReplan, foreignEntries);
  }

  /** When {@link #handleDeadlines} next has something to do. */
  long dueMs(UpdateSettings settings) {
    return Math.min(silenceDueMs(settings), readDueMs(settings));
  }

  /**
   * Handles the deadlines that have passed: marks the switch silent, or returns a request to read
   * its tables.
   */
  Optional<ReadTables> handleDeadlines(UpdateSettings settings, long nowMs) {
    changed();
    silent |= silenceDueMs(settings) <= nowMs;
    if (readDueMs(settings) > nowMs) {
      return Optional.empty();
    }
    waitingSinceMs = isOpen() ? nowMs : waitingSinceMs;
    readRequestedMs = nowMs;
    return Optional.of(new ReadTables(switchId, sessionNumber, sequence));
  }

  private long silenceDueMs(UpdateSettings settings) {
    return silent || isOpen() ? NEVER : withGrace(waitingSinceMs + settings.getPatienceMs());
  }

  private long readDueMs(UpdateSettings settings) {
    if (!isOpen()) {
      return connected ? withGrace(readRequestedMs + settings.getTimeoutMs()) : NEVER;
    }
    long periodic =
        settings.getReconcileMs() > 0 ? nextPeriodicReadMs(settings.getReconcileMs()) : NEVER;
    if (inFlight.isEmpty()) {
      return periodic;
    }
    InFlight oldest = inFlight.firstEntry().getValue();
    long expectedMs = oldest.getSentMs() + oldest.getExpectedMicros() / 1000;
    return Math.min(periodic, withGrace(expectedMs + settings.getTimeoutMs()));
  }

  private long withGrace(long dueMs) {
    return Math.max(dueMs, Math.min(graceUntilMs, dueMs + MAX_GRACE_MS));
  }

  /**
   * Large tables each have their own moment in the period, so that their reads do not all come at
   * once.
   */
  private long nextPeriodicReadMs(long periodMs) {
    long moment = switchId.hashCode() * 0x9E37_79B1L;
    return lastReadMs
        + periodMs
        - (entryCount < LARGE_TABLES ? 0 : Math.floorMod(lastReadMs - moment, periodMs));
  }

  private void resolve(InFlight flight, List<Write> made) {
    Operation operation = flight.getOperation();
    inFlight.remove(operation.getSequence());
    queuedMicros -= flight.getExpectedMicros();
    operation.getWrites().forEach(write -> writers.remove(TableEntries.identity(write.entry())));
    rows.set(SchedulerStoreRows.inFlight(switchId, operation.getSequence()), null);
    confirmedTables.apply(operation.getPurpose().getOwner(), made);
    changed();
  }

  private void changed() {
    knownTables = null;
    entryCount = confirmedTables.entries().size();
    transitRuleCount = confirmedTables.transitRules();
    rows.setLazily(SchedulerStoreRows.contact(switchId), this::row);
  }

  private SwitchContact row() {
    return new SwitchContact(
        switchId,
        sessionNumber,
        connected,
        silent,
        sequence,
        waitingSinceMs,
        readRequestedMs,
        lastReadMs,
        latency.learnedMs(),
        latency.roundTripMs(),
        latency.capacity(),
        real,
        entryCount,
        transitRuleCount,
        graceUntilMs);
  }
}
