package io.interlock.bridge.driver;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The one thread that runs a bridge's sessions and its driver, so that they need no locks. A task
 * that throws fails the bridge, since it may have left a session half changed.
 */
public final class BridgeEventLoop implements Executor {
  private static final Logger LOG = LoggerFactory.getLogger(BridgeEventLoop.class);

  private final ScheduledExecutorService thread;
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  /** The executor must have a single thread. */
  public BridgeEventLoop(ScheduledExecutorService thread) {
    this.thread = thread;
  }

  @Override
  public void execute(Runnable task) {
    submit(() -> thread.execute(() -> runGuarded(task)));
  }

  public void after(Duration delay, Runnable task) {
    submit(
        () -> {
          var unused =
              thread.schedule(() -> runGuarded(task), delay.toNanos(), TimeUnit.NANOSECONDS);
        });
  }

  /** Runs a task here once the future has completed normally. Its failure fails the bridge. */
  public CompletableFuture<Void> whenDone(CompletableFuture<?> ready, Runnable task) {
    CompletableFuture<Void> done = ready.thenRunAsync(task, this);
    failOnError(done);
    return done;
  }

  /** Fails the bridge if the future fails. */
  public void failOnError(CompletableFuture<?> future) {
    var unused =
        future.whenComplete(
            (result, error) -> {
              if (error != null) {
                fail(error.getCause() == null ? error : error.getCause());
              }
            });
  }

  public void fail(Throwable cause) {
    failure.complete(cause);
  }

  /** Completes with the first cause of failure. No task runs after it. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  private void runGuarded(Runnable task) {
    try {
      if (!failure.isDone()) {
        task.run();
      }
    } catch (RuntimeException | Error e) {
      fail(e);
    }
  }

  private static void submit(Runnable submission) {
    try {
      submission.run();
    } catch (RejectedExecutionException e) {
      LOG.debug("Dropped a task, since the bridge has stopped", e);
    }
  }
}
