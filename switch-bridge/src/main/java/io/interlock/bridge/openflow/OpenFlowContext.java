package io.interlock.bridge.openflow;

import io.interlock.bridge.device.DeviceSession;
import io.interlock.bridge.device.Loop;
import io.interlock.bridge.device.Outlet;
import io.interlock.bridge.device.TableStore;
import java.util.function.LongPredicate;

/**
 * The settings and services that all OpenFlow connections of a bridge share.
 *
 * @param isMasterOf whether this bridge is the master of the switch with a datapath id
 */
record OpenFlowContext(
    OpenFlowSettings settings,
    Loop loop,
    TableStore store,
    Outlet publisher,
    DeviceSession.Listener listener,
    TopologyDiscovery discovery,
    LongPredicate isMasterOf) {}
