package io.interlock.bridge;

import static org.awaitility.Awaitility.await;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.SwitchDriver;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.bridge.driver.SwitchTableStore;
import io.interlock.bridge.session.SessionDispatcher;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Mode;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Purpose;
import io.interlock.records.ReadTables;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Tables;
import io.interlock.records.TablesRead;
import io.interlock.records.Write;
import io.interlock.schemas.wire.Topic;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** A bridge with the test in place of Kafka: it gives the commands and keeps what is published. */
public final class BridgeTestHarness implements BridgeRecordPublisher, AutoCloseable {
  public static final String NETWORK = "net";

  private final ScheduledExecutorService thread;
  private final BridgeEventLoop loop;
  private final SwitchTableStore store;
  private final SessionDispatcher dispatcher;
  private final SwitchFleet fleet;
  private final Queue<SpecificRecord> published = new ConcurrentLinkedQueue<>();
  private volatile CompletableFuture<Void> stored = CompletableFuture.completedFuture(null);
  private long sequence;

  public BridgeTestHarness(Path folder, SwitchDriver driver) {
    thread = driver.thread();
    loop = new BridgeEventLoop(thread);
    dispatcher = new SessionDispatcher(this, loop);
    store = SwitchTableStore.open(folder);
    fleet = driver.start(new DriverContext(loop, store, this, dispatcher));
  }

  @Override
  public CompletableFuture<Void> publish(Topic topic, String network, SpecificRecord record) {
    published.add(record);
    return stored;
  }

  /** What is published from now on counts as stored once the future completes. */
  public void storeWhen(CompletableFuture<Void> future) {
    stored = future;
  }

  public void follow(NetworkView view) {
    CompletableFuture.runAsync(() -> fleet.follow(NETWORK, view), loop).join();
  }

  public void setMode(Mode mode) {
    CompletableFuture.runAsync(() -> fleet.setMode(NETWORK, mode), loop).join();
  }

  public boolean isStalled() {
    return fleet.isStalled();
  }

  public void command(SpecificRecord command) {
    loop.execute(() -> dispatcher.command(NETWORK, command));
  }

  /** The start of the switch's newest session, waiting for one if need be. */
  public SwitchConnected session(String id) {
    return newest(SwitchConnected.class, event -> event.getSwitchId().equals(id));
  }

  public SwitchConnected sessionAfter(String id, SwitchConnected earlier) {
    return newest(
        SwitchConnected.class,
        event -> event.getSwitchId().equals(id) && event.getSession() > earlier.getSession());
  }

  /** Waits until the bridge has taken in every command so far. */
  public void awaitLoop() {
    CompletableFuture.runAsync(() -> {}, loop).join();
  }

  /** The next operation for a switch, not yet sent. */
  public Operation operation(String id, Write... writes) {
    Purpose purpose = new Purpose("test", 0L, "write", null, List.of(), "");
    return new Operation(
        id,
        session(id).getSession(),
        ++sequence,
        OperationKind.INSERT,
        List.of(writes),
        1L,
        purpose);
  }

  public Operation send(String id, Write... writes) {
    Operation operation = operation(id, writes);
    command(operation);
    return operation;
  }

  public Acknowledgement acknowledgement(Operation operation) {
    return newest(Acknowledgement.class, ack -> ack.getSequence() == operation.getSequence());
  }

  public Acknowledgement execute(String id, Write... writes) {
    return acknowledgement(send(id, writes));
  }

  public Tables read(String id) {
    long after = ++sequence;
    command(new ReadTables(id, session(id).getSession(), after));
    return newest(TablesRead.class, read -> read.getAfterSequence() == after).getTables();
  }

  /** Everything that was published, in order. */
  public List<SpecificRecord> published() {
    return List.copyOf(published);
  }

  public <T> List<T> published(Class<T> type) {
    return published.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** The newest such record, waiting for one if need be. */
  public <T> T newest(Class<T> type, Predicate<T> wanted) {
    Callable<T> last =
        () -> published(type).stream().filter(wanted).reduce((old, next) -> next).orElse(null);
    return await(type.getSimpleName())
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .atMost(Duration.ofSeconds(30))
        .failFast(this::rethrowFailure)
        .until(last, Objects::nonNull);
  }

  @Override
  public void close() {
    if (thread.isShutdown()) {
      return;
    }
    CompletableFuture.anyOf(CompletableFuture.runAsync(fleet::close, loop), loop.failure()).join();
    thread.shutdownNow();
    try {
      thread.awaitTermination(5, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    store.close();
    rethrowFailure();
  }

  private void rethrowFailure() {
    if (loop.failure().isDone()) {
      throw new IllegalStateException("the bridge failed", loop.failure().join());
    }
  }
}
