package io.interlock.bridge.openflow;

import static io.interlock.bridge.translation.Dialect.OF13;

import io.interlock.bridge.device.Device;
import io.interlock.bridge.device.Loop;
import io.interlock.bridge.translation.Untranslatable;
import io.interlock.dataplane.emulator.EntryForm;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.Write;
import io.interlock.schemas.table.Entries;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.projectfloodlight.openflow.protocol.OFMessage;

/**
 * Sends a switch's operations in batches, each closed by a barrier.
 *
 * <p>A switch may reorder the messages between two barriers, and goes on after one that it refuses.
 * So a batch holds at most one write of each operation, and an operation waits while an earlier one
 * writes an entry that it writes or names, or names one that it writes. A write has succeeded when
 * its barrier, or a later one, is answered with no error before it.
 */
final class Batcher {
  private static final int MAX_BATCH_MESSAGES = 512;
  private static final int MAX_OPEN_BATCHES = 4;
  static final int MAX_UNANSWERED = 100_000;

  /** The switch's side of writing. */
  interface Writer {
    /** The messages of a write. Throws {@link Untranslatable} if there are none. */
    List<OFMessage.Builder> messages(Write write);

    void made(Write write);

    /** The messages that take back whatever part of a refused write went through. */
    List<OFMessage.Builder> undo(Write write);
  }

  private static final class Job {
    final List<Write> writes;
    final Consumer<Device.Completion> done;
    final Set<String> written = new HashSet<>();
    final Set<String> named = new HashSet<>();
    int next;
    long xid;
    double tookMs;
    @Nullable Refusal refusal;
    boolean ended;
    int unsettled;

    Job(List<Write> writes, Consumer<Device.Completion> done) {
      this.writes = writes;
      this.done = done;
      for (Write write : writes) {
        written.add(Entries.identity(write.entry()));
        named.addAll(Entries.namedBy(write.entry()));
      }
    }
  }

  private record Batch(long barrierXid, long sentNanos, List<Job> jobs) {}

  private final Wire wire;
  private final Loop loop;
  private final Writer writer;
  private final Settling settling = new Settling();

  /** Every job that has not been answered, in order. */
  private final Queue<Job> unanswered = new ArrayDeque<>();

  /** Those that have not begun, in order. */
  private final Queue<Job> waiting = new ArrayDeque<>();

  /** Those whose next write can go in the next batch. */
  private final Queue<Job> ready = new ArrayDeque<>();

  private final Map<Long, Job> sentByXid = new HashMap<>();
  private final Queue<Batch> open = new ArrayDeque<>();
  private final Set<String> beingWritten = new HashSet<>();
  private final Map<String, Integer> beingNamed = new HashMap<>();
  private long lastReplyNanos = System.nanoTime();
  private int quietTicks;
  private boolean pumpDue;
  private boolean stopped;

  Batcher(Wire wire, Loop loop, Writer writer) {
    this.wire = wire;
    this.loop = loop;
    this.writer = writer;
  }

  /** Answers in order, so with no writes it tells when all earlier ones have ended. */
  void submit(List<Write> writes, Consumer<Device.Completion> done) {
    if (unanswered.size() >= MAX_UNANSWERED) {
      wire.close("it has " + MAX_UNANSWERED + " operations waiting");
      return;
    }
    Job job = new Job(writes, done);
    unanswered.add(job);
    waiting.add(job);
    if (!pumpDue) {
      // Later, so that all the operations of one poll share a batch.
      pumpDue = true;
      loop.execute(this::pump);
    }
  }

  /** Returns false if the error is not about a write. */
  boolean onError(Frame error) {
    Job job = sentByXid.get(error.xid());
    if (job != null && job.refusal == null) {
      RefusalKind kind = error.saysTableFull() ? RefusalKind.TABLE_FULL : RefusalKind.OTHER;
      job.refusal = refusal(job, kind, error.errorInWords());
    }
    return job != null;
  }

  void onBarrierReply(long xid) {
    if (open.stream().noneMatch(batch -> batch.barrierXid() == xid)) {
      return;
    }
    quietTicks = 0;
    Batch batch;
    do {
      batch = open.remove();
      settle(batch);
    } while (batch.barrierXid() != xid);
    pump();
  }

  /** A barrier's reply may have been lost, and the next one's stands in for it. */
  void tick() {
    settling.tick();
    quietTicks = open.isEmpty() ? 0 : quietTicks + 1;
    if (quietTicks > Wire.PATIENCE_TICKS) {
      wire.close("it left its barriers unanswered");
    } else if (quietTicks > 1) {
      closeBatch(List.of());
    }
  }

  void stop() {
    stopped = true;
  }

  private void pump() {
    pumpDue = false;
    while (!stopped && open.size() < MAX_OPEN_BATCHES) {
      List<Job> batch = fillBatch();
      if (batch.isEmpty()) {
        break;
      }
      closeBatch(batch);
    }
    while (!stopped
        && !unanswered.isEmpty()
        && unanswered.element().ended
        && unanswered.element().unsettled == 0) {
      Job job = unanswered.remove();
      job.done.accept(new Device.Completion(job.tookMs, job.refusal));
    }
  }

  private List<Job> fillBatch() {
    List<Job> batch = new ArrayList<>();
    for (int messages = 0; messages < MAX_BATCH_MESSAGES && (!ready.isEmpty() || admit()); ) {
      Job job = ready.remove();
      List<OFMessage.Builder> next = nextMessages(job);
      if (next.isEmpty()) {
        end(job);
      } else {
        job.xid = wire.send(next);
        sentByXid.put(job.xid, job);
        batch.add(job);
        messages += next.size();
      }
    }
    return batch;
  }

  private boolean admit() {
    Job job = waiting.peek();
    if (job == null
        || !Collections.disjoint(beingWritten, job.written)
        || !Collections.disjoint(beingWritten, job.named)
        || job.written.stream().anyMatch(beingNamed::containsKey)) {
      return false;
    }
    beingWritten.addAll(job.written);
    job.named.forEach(identity -> beingNamed.merge(identity, 1, Integer::sum));
    return ready.add(waiting.remove());
  }

  /** None if the job has nothing more to send. */
  private List<OFMessage.Builder> nextMessages(Job job) {
    if (job.next == job.writes.size()) {
      return List.of();
    }
    Write write = job.writes.get(job.next);
    Optional<String> fault = write.getDelete() ? Optional.empty() : EntryForm.fault(write.entry());
    try {
      if (fault.isEmpty()) {
        return writer.messages(write);
      }
      job.refusal = refusal(job, RefusalKind.OTHER, fault.get());
    } catch (Untranslatable e) {
      job.refusal = refusal(job, RefusalKind.OTHER, String.valueOf(e.getMessage()));
    }
    return List.of();
  }

  private void closeBatch(List<Job> jobs) {
    long xid = wire.send(List.of(OF13.buildBarrierRequest()));
    open.add(new Batch(xid, System.nanoTime(), jobs));
    wire.flush();
  }

  /** The switch worked on a batch from when it had both received it and finished the one before. */
  private void settle(Batch batch) {
    long now = System.nanoTime();
    double eachMs = Math.min(now - batch.sentNanos(), now - lastReplyNanos) / 1e6;
    lastReplyNanos = now;
    for (Job job : batch.jobs()) {
      sentByXid.remove(job.xid);
      job.tookMs += eachMs / batch.jobs().size();
      Write write = job.writes.get(job.next);
      if (job.refusal != null) {
        undo(write);
        end(job);
      } else {
        writer.made(write);
        holdAnswer(job, settling.after(write));
        if (++job.next == job.writes.size()) {
          end(job);
        } else {
          ready.add(job);
        }
      }
    }
  }

  private void holdAnswer(Job job, Duration time) {
    if (!time.isZero()) {
      job.unsettled++;
      loop.after(
          time,
          () -> {
            job.unsettled--;
            pump();
          });
    }
  }

  private void undo(Write write) {
    List<OFMessage.Builder> messages = writer.undo(write);
    if (!messages.isEmpty()) {
      wire.send(messages);
      closeBatch(List.of());
    }
  }

  private void end(Job job) {
    job.ended = true;
    job.written.forEach(beingWritten::remove);
    job.named.forEach(name -> beingNamed.computeIfPresent(name, (key, n) -> n == 1 ? null : n - 1));
  }

  private static Refusal refusal(Job job, RefusalKind kind, String reason) {
    String identity = Entries.identity(job.writes.get(job.next).entry());
    return new Refusal(kind, job.next, identity + ": " + reason);
  }
}
