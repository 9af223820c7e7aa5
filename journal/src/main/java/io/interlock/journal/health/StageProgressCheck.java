package io.interlock.journal.health;

import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A stage's health: true while it is running, decides what it takes, and works off its backlog. */
public final class StageProgressCheck implements BooleanSupplier, AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StageProgressCheck.class);

  private final String stage;
  private final BooleanSupplier running;
  private final FruitlessEntryTracker fruitless;
  private final BacklogStallDetector backlog;
  private final ScheduledExecutorService watcher;
  private volatile Optional<String> standingBacklog = Optional.empty();
  private boolean wasStalled;

  /** Starts watching the backlog. A stall is logged too, since no one may be asking. */
  public StageProgressCheck(
      String stage,
      BooleanSupplier running,
      FruitlessEntryTracker fruitless,
      BacklogStallDetector backlog) {
    this.stage = stage;
    this.running = running;
    this.fruitless = fruitless;
    this.backlog = backlog;
    watcher =
        Executors.newSingleThreadScheduledExecutor(
            task -> {
              Thread thread = new Thread(task, stage + "-health");
              thread.setDaemon(true);
              return thread;
            });
    long everyMs = backlog.lookEvery().toMillis();
    var unused =
        watcher.scheduleWithFixedDelay(this::look, everyMs, everyMs, TimeUnit.MILLISECONDS);
  }

  @Override
  public boolean getAsBoolean() {
    return running.getAsBoolean() && stall().isEmpty();
  }

  /** Why the stage makes no progress although it should. Starting or restoring is no stall. */
  public Optional<String> stall() {
    return fruitless.problem().or(() -> standingBacklog);
  }

  private void look() {
    standingBacklog = backlog.look();
    Optional<String> stall = stall();
    if (stall.isPresent() && !wasStalled) {
      LOG.warn("The {} stage is stalled: {}", stage, stall.get());
    }
    wasStalled = stall.isPresent();
  }

  @Override
  public void close() {
    watcher.shutdownNow();
  }
}
