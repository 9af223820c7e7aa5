package io.interlock.bridge.openflow.translation;

/**
 * What a switch said of itself at connect.
 *
 * @param maxMeter the highest meter id that it takes
 */
public record SwitchCapabilities(OpenFlowTableMap tableMap, long maxMeter) {}
