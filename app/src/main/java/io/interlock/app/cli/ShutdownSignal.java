package io.interlock.app.cli;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Turns Ctrl-C and SIGTERM into a request, and holds the JVM until the command has wound down. */
public final class ShutdownSignal implements AutoCloseable {
  private static final Duration GRACE = Duration.ofSeconds(30);

  private final CountDownLatch requested = new CountDownLatch(1);
  private final CountDownLatch woundDown = new CountDownLatch(1);
  private final Thread hook = new Thread(this::requestAndWait, "stop");

  public ShutdownSignal() {
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** An interrupt of the command's thread counts too, for a command run inside another program. */
  public boolean isRequested() {
    if (Thread.interrupted()) {
      requested.countDown();
    }
    return requested.getCount() == 0;
  }

  public void await() {
    try {
      requested.await();
    } catch (InterruptedException e) {
      requested.countDown();
    }
  }

  private void requestAndWait() {
    requested.countDown();
    try {
      if (!woundDown.await(GRACE.toMillis(), TimeUnit.MILLISECONDS)) {
        System.err.println("interlock: gave up waiting for a clean stop");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    woundDown.countDown();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException e) {
      // The JVM is already stopping, and the hook has just been released.
    }
  }
}
