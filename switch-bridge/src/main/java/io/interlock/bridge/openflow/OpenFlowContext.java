package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.driver.SwitchTableStore;
import java.util.function.LongPredicate;

/**
 * The settings and services that all OpenFlow connections of a bridge share.
 *
 * @param isMasterOf whether this bridge is the master of the switch with a datapath id
 */
record OpenFlowContext(
    OpenFlowSettings settings,
    BridgeEventLoop loop,
    SwitchTableStore store,
    BridgeRecordPublisher publisher,
    DeviceSession.Listener listener,
    TopologyDiscovery discovery,
    LongPredicate isMasterOf) {}
