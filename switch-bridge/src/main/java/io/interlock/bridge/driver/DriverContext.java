package io.interlock.bridge.driver;

/**
 * The services that a bridge gives its driver.
 *
 * @param loop where all of the driver's work runs
 * @param store keeps table entries across restarts, and issues session numbers
 * @param publisher for what the driver observes, such as port status and counters
 * @param listener must be told when each session begins and ends
 */
public record DriverContext(
    BridgeEventLoop loop,
    SwitchTableStore store,
    BridgeRecordPublisher publisher,
    DeviceSession.Listener listener) {}
