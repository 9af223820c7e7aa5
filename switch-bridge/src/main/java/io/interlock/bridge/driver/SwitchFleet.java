package io.interlock.bridge.driver;

import io.interlock.records.Mode;
import io.interlock.records.NetworkView;

/**
 * The switches that a running {@link SwitchDriver} manages. It is called on the bridge's {@link
 * BridgeEventLoop}.
 */
public interface SwitchFleet extends AutoCloseable {
  /** Begins managing a network's switches, or applies a newer view of that network. */
  void follow(String network, NetworkView view);

  /**
   * Gives a network's mode, if the driver {@linkplain SwitchDriver#needsModes needs it}. Until then
   * that network has no session, and in shadow mode its switches are only read.
   */
  default void setMode(String network, Mode mode) {}

  /**
   * Whether a switch has long had no session for want of its network's mode. Any thread may ask.
   */
  default boolean isStalled() {
    return false;
  }

  /** Ends the sessions of a network that is no longer this bridge's. */
  void release(String network);

  @Override
  void close();
}
