package io.interlock.bridge.driver;

import io.interlock.records.NetworkView;

/**
 * The switches that a running {@link SwitchDriver} manages. It is called on the bridge's {@link
 * BridgeEventLoop}.
 */
public interface SwitchFleet extends AutoCloseable {
  /** Begins managing a network's switches, or applies a newer view of that network. */
  void follow(String network, NetworkView view);

  /** Ends the sessions of a network that is no longer this bridge's. */
  void release(String network);

  @Override
  void close();
}
