package io.interlock.bridge.emulated;

import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.SwitchDriver;
import io.interlock.bridge.driver.SwitchFleet;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;

/** The driver for emulated switches, whose tables are kept in the data folder. */
public final class EmulatedSwitchDriver implements SwitchDriver {
  private final ScheduledThreadPoolExecutor thread =
      new ScheduledThreadPoolExecutor(1, EmulatedSwitchDriver::newDaemon);

  public EmulatedSwitchDriver() {
    thread.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public String folderName() {
    return "switches";
  }

  @Override
  public boolean dividesNetworks() {
    return true;
  }

  @Override
  public boolean needsModes() {
    return false;
  }

  @Override
  public ScheduledExecutorService thread() {
    return thread;
  }

  @Override
  public SwitchFleet start(DriverContext context) {
    return new EmulatedSwitchFleet(context);
  }

  private static Thread newDaemon(Runnable task) {
    Thread daemon = new Thread(task, "bridge");
    daemon.setDaemon(true);
    return daemon;
  }
}
