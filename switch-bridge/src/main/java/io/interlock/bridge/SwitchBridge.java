package io.interlock.bridge;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.SwitchDriver;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.bridge.driver.SwitchTableStore;
import io.interlock.bridge.session.NetworkModeTracker;
import io.interlock.bridge.session.SessionDispatcher;
import io.interlock.bridge.session.SwitchCommandReader;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries the scheduler's commands to switches through a {@link SwitchDriver}, and reports what
 * happened.
 *
 * <p>Making a bridge begins opening its table store, which takes seconds. So make it early, and
 * {@link #start} it once the cluster has its topics.
 */
public final class SwitchBridge implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(SwitchBridge.class);
  private static final long STOP_TIMEOUT_SECONDS = 5;
  private static final long LAST_REPLIES_TIMEOUT_SECONDS = 1;

  private interface Cleanup {
    void run() throws Exception;
  }

  private final Path folder;
  private final BridgeEventLoop loop;
  private final SwitchDriver driver;
  private final CompletableFuture<SwitchTableStore> store;
  private final Deque<Cleanup> cleanups = new ArrayDeque<>();
  private volatile BooleanSupplier stalled = () -> false;

  /** A bridge that keeps its files in the driver's subfolder of the data folder. */
  public SwitchBridge(Path dataDir, SwitchDriver driver) {
    this.driver = driver;
    folder = dataDir.resolve(driver.folderName());
    ScheduledExecutorService thread = driver.thread();
    loop = new BridgeEventLoop(thread);
    store = CompletableFuture.supplyAsync(() -> SwitchTableStore.open(folder), thread);
    cleanups.push(
        () -> store.thenAccept(SwitchTableStore::close).exceptionally(unopened -> null).join());
    cleanups.push(
        () -> {
          thread.shutdown();
          thread.awaitTermination(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS);
        });
  }

  /** Waits for the table store, and begins serving the cluster's networks. */
  public void start(KafkaCluster cluster) {
    start(cluster, false);
  }

  /**
   * The same, for a process that may have been started in shadow mode.
   *
   * @param inShadow whether to only read real switches until a network next leaves shadow mode. The
   *     change to that mode must be in the update journal already.
   */
  public synchronized void start(KafkaCluster cluster, boolean inShadow) {
    Optional<NetworkModeTracker> modes =
        driver.needsModes()
            ? Optional.of(NetworkModeTracker.startingNow(cluster, inShadow))
            : Optional.empty();
    SwitchTableStore tables = awaitStore();
    KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer());
    cleanups.push(publisher::close);
    BridgeRecordPublisher bridgePublisher =
        (topic, network, record) -> {
          CompletableFuture<Void> stored = publisher.publish(topic, network, record);
          loop.failOnError(stored);
          return stored;
        };
    SessionDispatcher dispatcher = new SessionDispatcher(bridgePublisher, loop);
    SwitchFleet fleet = driver.start(new DriverContext(loop, tables, bridgePublisher, dispatcher));
    stalled = fleet::isStalled;
    cleanups.push(() -> closeOnLoop(fleet, dispatcher));
    Optional<String> instance =
        driver.dividesNetworks() ? Optional.of(instanceId()) : Optional.empty();
    var commands = new SwitchCommandReader(cluster, instance, modes, loop, fleet, dispatcher);
    Thread reader = new Thread(commands, "bridge-commands");
    reader.setDaemon(true);
    reader.start();
    cleanups.push(
        () -> {
          commands.stop();
          reader.join(TimeUnit.SECONDS.toMillis(STOP_TIMEOUT_SECONDS));
        });
  }

  /** Whether it is at work, and no switch has long waited for its network's mode. */
  public boolean isHealthy() {
    return !loop.failure().isDone() && !stalled.getAsBoolean();
  }

  /** Completes with the cause if the bridge stops working. It still has to be closed. */
  public CompletableFuture<Throwable> failure() {
    return loop.failure().copy();
  }

  @Override
  public synchronized void close() {
    while (!cleanups.isEmpty()) {
      try {
        cleanups.pop().run();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      } catch (Exception e) {
        LOG.warn("The bridge did not stop cleanly: {}", e.toString());
      }
    }
  }

  private void closeOnLoop(SwitchFleet fleet, SessionDispatcher dispatcher) throws Exception {
    CompletableFuture<Void> closed =
        CompletableFuture.runAsync(fleet::close, loop)
            .thenComposeAsync(
                ended ->
                    dispatcher
                        .flush()
                        .completeOnTimeout(null, LAST_REPLIES_TIMEOUT_SECONDS, TimeUnit.SECONDS),
                loop);
    CompletableFuture.anyOf(closed, loop.failure()).get(STOP_TIMEOUT_SECONDS, TimeUnit.SECONDS);
  }

  private SwitchTableStore awaitStore() {
    try {
      return store.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /**
   * This bridge's id in the consumer group. It is kept beside the tables, so that a restart on the
   * same folder is given the same networks at once.
   */
  private String instanceId() {
    Path file = folder.resolve("instance-id");
    try {
      if (!Files.exists(file) || Files.size(file) == 0) {
        Files.writeString(file, UUID.randomUUID().toString());
      }
      return UUID.nameUUIDFromBytes(Files.readAllBytes(file)).toString();
    } catch (IOException e) {
      throw new UncheckedIOException("cannot use " + file + ": " + e, e);
    }
  }
}
