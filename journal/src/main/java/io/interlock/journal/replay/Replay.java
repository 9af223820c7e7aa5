package io.interlock.journal.replay;

import io.interlock.journal.host.Host;
import io.interlock.journal.host.InMemoryStateStore;
import io.interlock.journal.host.Message;
import io.interlock.records.Checkpoint;
import java.util.Optional;

/**
 * The result of running a recorded journal through its decider again. Replay starts from a
 * checkpoint, and writes nothing anywhere.
 *
 * @param records the number of journal messages inside the range
 * @param unreachable the number of messages in the range that precede every remaining checkpoint
 * @param differences the entries whose decision is not the recorded one; 0 unless verified
 * @param host holds the decider as it stands at the end of the range
 */
public record Replay(
    long records, long unreachable, long differences, Optional<Difference> first, Host host) {

  /** Is told of each message that is replayed inside the range. */
  public interface Observer {
    void see(Host.Step processed);

    /** Called before the first message, if there is one. */
    default void begin(Host host) {}
  }

  public static Replay of(Track track, Span span, boolean verify, Observer observer) {
    Optional<Checkpoint> start = ReplayCheckpointFinder.before(track, span);
    Host host =
        new Host(
            track.stage(), start.map(InMemoryStateStore::of).orElseGet(InMemoryStateStore::new));
    long unreachable = countBefore(track, span, start);
    Replay nothing = new Replay(0, unreachable, 0, Optional.empty(), host);
    if (start.isEmpty()) {
      return nothing;
    }
    try (RecordedMessageCursor journal = track.journal(start.get().getOffset())) {
      Message message = journal.next();
      while (message != null && span.startsAfter(message) && !span.endsBefore(message)) {
        var unused = host.accept(message);
        message = journal.next();
      }
      if (message == null) {
        return nothing;
      }
      observer.begin(host);
      try (ReplayVerifier verifier = verify ? new ReplayVerifier(track, message) : null) {
        long records = 0;
        for (; message != null && !span.endsBefore(message); message = journal.next()) {
          records++;
          if (verifier != null) {
            verifier.before(message, host);
          }
          Host.Step processed = host.accept(message);
          if (verifier != null) {
            verifier.after(processed, host);
          }
          observer.see(processed);
        }
        return verifier == null
            ? new Replay(records, unreachable, 0, Optional.empty(), host)
            : new Replay(records, unreachable, verifier.differences(), verifier.first(), host);
      }
    }
  }

  private static long countBefore(Track track, Span span, Optional<Checkpoint> start) {
    long startOffset = start.map(Checkpoint::getOffset).orElse(Long.MAX_VALUE);
    long startMs = start.map(Checkpoint::getTimeMs).orElse(Long.MAX_VALUE);
    long count = 0;
    if (startOffset > span.fromOffset() && startMs > span.fromTimeMs() && track.firstOffset() > 0) {
      try (RecordedMessageCursor journal =
          track.journal(Math.max(track.firstOffset(), span.fromOffset()))) {
        for (Message next = journal.next();
            next != null && next.offset() < startOffset && !span.endsBefore(next);
            next = journal.next()) {
          count += span.startsAfter(next) ? 0 : 1;
        }
      }
    }
    return count;
  }
}
