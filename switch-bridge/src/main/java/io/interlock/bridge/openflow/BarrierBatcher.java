package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.openflow.translation.UntranslatableEntryException;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableEntryValidator;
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
final class BarrierBatcher {
  private static final int MAX_BATCH_MESSAGES = 512;
  private static final int MAX_OPEN_BATCHES = 4;
  static final int MAX_UNANSWERED = 100_000;

  /** Turns writes into messages, and keeps track of what the switch holds. */
  interface Writer {
    /** The messages of a write. Throws {@link UntranslatableEntryException} if there are none. */
    List<OFMessage.Builder> messages(Write write);

    void made(Write write);

    /** The session ends with this write sent, and its fate unknown. */
    void unconfirmed(Write write);

    /** The messages that take back whatever part of a refused write went through. */
    List<OFMessage.Builder> undo(Write write);
  }

  private static final class PendingOperation {
    final List<Write> writes;
    final Consumer<Write> made;
    final Consumer<DeviceSession.Completion> done;
    final Set<String> written = new HashSet<>();
    final Set<String> named = new HashSet<>();
    int next;
    long xid;
    double tookMs;
    @Nullable Refusal refusal;
    boolean ended;
    int delaysLeft;

    PendingOperation(
        List<Write> writes, Consumer<Write> made, Consumer<DeviceSession.Completion> done) {
      this.writes = writes;
      this.made = made;
      this.done = done;
      for (Write write : writes) {
        written.add(TableEntries.identity(write.entry()));
        named.addAll(TableEntries.referencedBy(write.entry()));
      }
    }

    void reportMade() {
      writes.subList(0, next).forEach(made);
    }
  }

  private record Batch(long barrierXid, long sentNanos, List<PendingOperation> jobs) {}

  private final OpenFlowChannel channel;
  private final BridgeEventLoop loop;
  private final Writer writer;
  private final DatapathCacheDelay cacheDelay = new DatapathCacheDelay();

  /** Every operation that has not been answered, in order. */
  private final Queue<PendingOperation> unanswered = new ArrayDeque<>();

  /** Those that have not begun, in order. */
  private final Queue<PendingOperation> waiting = new ArrayDeque<>();

  /** Those whose next write can go in the next batch. */
  private final Queue<PendingOperation> ready = new ArrayDeque<>();

  private final Map<Long, PendingOperation> sentByXid = new HashMap<>();
  private final Queue<Batch> open = new ArrayDeque<>();
  private final Set<String> beingWritten = new HashSet<>();
  private final Map<String, Integer> beingNamed = new HashMap<>();
  private long lastReplyNanos = System.nanoTime();
  private int quietTicks;
  private boolean sendScheduled;
  private boolean stopped;

  BarrierBatcher(OpenFlowChannel channel, BridgeEventLoop loop, Writer writer) {
    this.channel = channel;
    this.loop = loop;
    this.writer = writer;
  }

  /**
   * Queues an operation. Answers come in order, so one with no writes is answered when all earlier
   * ones have ended.
   */
  void submit(List<Write> writes, Consumer<Write> made, Consumer<DeviceSession.Completion> done) {
    if (unanswered.size() >= MAX_UNANSWERED) {
      channel.close("it has " + MAX_UNANSWERED + " operations waiting");
      return;
    }
    PendingOperation job = new PendingOperation(writes, made, done);
    unanswered.add(job);
    waiting.add(job);
    if (!sendScheduled) {
      // Send in a later task, so that all the operations of one Kafka poll share a batch.
      sendScheduled = true;
      loop.execute(this::sendAndAnswer);
    }
  }

  /** Returns false if the error is not about a write. */
  boolean onError(OpenFlowFrame error) {
    PendingOperation job = sentByXid.get(error.xid());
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
      completeBatch(batch);
    } while (batch.barrierXid() != xid);
    sendAndAnswer();
  }

  /**
   * Sends another barrier if a reply is overdue. The reply may have been lost, and the reply to a
   * later barrier confirms the earlier ones too.
   */
  void tick() {
    cacheDelay.tick();
    quietTicks = open.isEmpty() ? 0 : quietTicks + 1;
    if (quietTicks > OpenFlowChannel.REPLY_TIMEOUT_TICKS) {
      channel.close("it left its barriers unanswered");
    } else if (quietTicks > 1 && channel.isWritable()) {
      closeBatch(List.of());
    }
  }

  /** Reports what the switch has confirmed of the operations that will get no answer. */
  void stop() {
    stopped = true;
    unanswered.forEach(PendingOperation::reportMade);
    sentByXid.values().forEach(job -> writer.unconfirmed(job.writes.get(job.next)));
  }

  private void sendAndAnswer() {
    sendScheduled = false;
    while (!stopped && open.size() < MAX_OPEN_BATCHES) {
      List<PendingOperation> batch = fillBatch();
      if (batch.isEmpty()) {
        break;
      }
      closeBatch(batch);
    }
    while (!stopped
        && !unanswered.isEmpty()
        && unanswered.element().ended
        && unanswered.element().delaysLeft == 0) {
      PendingOperation job = unanswered.remove();
      job.reportMade();
      job.done.accept(new DeviceSession.Completion(job.tookMs, job.refusal));
    }
  }

  private List<PendingOperation> fillBatch() {
    List<PendingOperation> batch = new ArrayList<>();
    for (int messages = 0; messages < MAX_BATCH_MESSAGES && (!ready.isEmpty() || admit()); ) {
      PendingOperation job = ready.remove();
      List<OFMessage.Builder> next = nextMessages(job);
      if (next.isEmpty()) {
        end(job);
      } else {
        job.xid = channel.send(next);
        sentByXid.put(job.xid, job);
        batch.add(job);
        messages += next.size();
      }
    }
    return batch;
  }

  private boolean admit() {
    PendingOperation job = waiting.peek();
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

  /** The messages of the operation's next write; none if it is complete or the write is refused. */
  private List<OFMessage.Builder> nextMessages(PendingOperation job) {
    if (job.next == job.writes.size()) {
      return List.of();
    }
    if (!channel.isWritable()) {
      job.refusal = refusal(job, RefusalKind.OTHER, "the network is in shadow mode");
      return List.of();
    }
    Write write = job.writes.get(job.next);
    Optional<String> fault =
        write.getDelete() ? Optional.empty() : TableEntryValidator.fault(write.entry());
    try {
      if (fault.isEmpty()) {
        return writer.messages(write);
      }
      job.refusal = refusal(job, RefusalKind.OTHER, fault.get());
    } catch (UntranslatableEntryException e) {
      job.refusal = refusal(job, RefusalKind.OTHER, String.valueOf(e.getMessage()));
    }
    return List.of();
  }

  private void closeBatch(List<PendingOperation> jobs) {
    long xid = channel.send(List.of(OF13.buildBarrierRequest()));
    open.add(new Batch(xid, System.nanoTime(), jobs));
    channel.flush();
  }

  /**
   * Completes the writes of a confirmed batch. Their time counts from when the batch was sent or
   * the previous one was confirmed, whichever is later.
   */
  private void completeBatch(Batch batch) {
    long now = System.nanoTime();
    double eachMs = Math.min(now - batch.sentNanos(), now - lastReplyNanos) / 1e6;
    lastReplyNanos = now;
    for (PendingOperation job : batch.jobs()) {
      sentByXid.remove(job.xid);
      job.tookMs += eachMs / batch.jobs().size();
      Write write = job.writes.get(job.next);
      if (job.refusal != null) {
        undo(write);
        end(job);
      } else {
        writer.made(write);
        holdAnswer(job, cacheDelay.after(write));
        if (++job.next == job.writes.size()) {
          end(job);
        } else {
          ready.add(job);
        }
      }
    }
  }

  private void holdAnswer(PendingOperation job, Duration time) {
    if (!time.isZero()) {
      job.delaysLeft++;
      loop.after(
          time,
          () -> {
            job.delaysLeft--;
            sendAndAnswer();
          });
    }
  }

  private void undo(Write write) {
    List<OFMessage.Builder> messages = writer.undo(write);
    if (!messages.isEmpty() && channel.isWritable()) {
      channel.send(messages);
      closeBatch(List.of());
    }
  }

  private void end(PendingOperation job) {
    job.ended = true;
    job.written.forEach(beingWritten::remove);
    job.named.forEach(name -> beingNamed.computeIfPresent(name, (key, n) -> n == 1 ? null : n - 1));
  }

  private static Refusal refusal(PendingOperation job, RefusalKind kind, String reason) {
    String identity = TableEntries.identity(job.writes.get(job.next).entry());
    return new Refusal(kind, job.next, identity + ": " + reason);
  }
}
