package io.interlock.bridge.driver;

import java.util.concurrent.ScheduledExecutorService;

/**
 * Connects a bridge to one kind of switch or router. A driver object serves one bridge.
 *
 * <p>The interface says nothing of the protocol, or of which side opens the connection. A driver
 * reports a {@link DeviceSession} whenever it gains control of a switch, and translates between
 * table entries and whatever that switch is configured with.
 */
public interface SwitchDriver {
  /** The subfolder of the data folder in which the bridge keeps this driver's table store. */
  String folderName();

  /**
   * Whether bridges with this driver divide the networks among themselves. If not, each follows
   * every network, as it must when a switch may connect to any of them.
   */
  boolean dividesNetworks();

  /** Whether its switches are real, so that its fleet must be told each network's mode. */
  boolean needsModes();

  /**
   * The single thread that runs the bridge's event loop. The driver supplies it so that its sockets
   * can be served on the same thread. The bridge shuts it down.
   */
  ScheduledExecutorService thread();

  /** Begins serving switches. It is called once, and not on {@link #thread}. */
  SwitchFleet start(DriverContext context);
}
