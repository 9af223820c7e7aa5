package io.interlock.ingest.collectors;

import io.interlock.schemas.network.IpPrefix;
import org.jspecify.annotations.Nullable;

/**
 * One flow record from an exporter, as a collector passes it on. Times are since the epoch, and 0
 * where the record has none.
 *
 * @param src null for traffic that is not IP
 * @param bytes as sampled, not yet multiplied by the sampling rate
 * @param samplingRate 0 if unknown
 * @param startMs by the exporter's clock, as is the end
 * @param receivedMs by the collector's clock
 */
record ExportedFlowRecord(
    String exporter,
    @Nullable IpPrefix src,
    @Nullable IpPrefix dst,
    int dscp,
    long bytes,
    long samplingRate,
    long startMs,
    long endMs,
    long receivedMs) {}
