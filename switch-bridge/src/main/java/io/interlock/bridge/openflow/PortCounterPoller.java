package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.projectfloodlight.openflow.protocol.OFPortStatsEntry;
import org.projectfloodlight.openflow.protocol.OFPortStatsReply;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a switch's port counters every other tick, and publishes the rates between two readings.
 *
 * <p>No rate is better than a wrong one. So a port is left out when it is new, when its counters
 * were reset or have wrapped, and when the switch does not count its bytes. Each session has its
 * own poller, so no rate spans a reconnect.
 */
final class PortCounterPoller {
  private static final Logger LOG = LoggerFactory.getLogger(PortCounterPoller.class);
  private static final int PERIOD_TICKS = 2;
  private static final long NANOS_PER_SECOND = 1_000_000_000;
  private static final long UNSUPPORTED_DURATION = 0xFFFF_FFFFL;

  private final OpenFlowChannel channel;
  private final QualifiedSwitchId name;
  private final BridgeRecordPublisher publisher;
  private Map<Integer, OFPortStatsEntry> last = Map.of();
  private long lastNanos;
  private int ticksToWait;
  private boolean awaitingReply;
  private boolean stopped;

  PortCounterPoller(
      OpenFlowChannel channel, QualifiedSwitchId name, BridgeRecordPublisher publisher) {
    this.channel = channel;
    this.name = name;
    this.publisher = publisher;
  }

  void tick() {
    if (!stopped && !awaitingReply && --ticksToWait <= 0) {
      ticksToWait = PERIOD_TICKS;
      awaitingReply = true;
      channel.then(
          channel.askForFrames(OF13.buildPortStatsRequest().setPortNo(OFPort.ANY)), this::onReply);
    }
  }

  void stop() {
    stopped = true;
  }

  private void onReply(List<OpenFlowFrame> parts) {
    awaitingReply = false;
    long nowNanos = System.nanoTime();
    Map<Integer, OFPortStatsEntry> read = new TreeMap<>();
    for (OpenFlowFrame part : parts) {
      OFPortStatsReply reply = part.tryParse(OFPortStatsReply.class).orElse(null);
      if (reply == null) {
        LOG.warn("Switch {} gives no port counters, so its links are not measured", name);
        stop();
        return;
      }
      reply.getEntries().forEach(port -> read.put(port.getPortNo().getPortNumber(), port));
    }
    long spanNanos = nowNanos - lastNanos;
    List<PortRate> rates = new ArrayList<>();
    read.forEach(
        (number, now) -> {
          OFPortStatsEntry before = last.get(number);
          // Reserved ports, such as LOCAL, have negative numbers.
          if (number > 0 && before != null) {
            rateBetween(before, now, spanNanos).ifPresent(rates::add);
          }
        });
    last = read;
    lastNanos = nowNanos;
    if (!stopped && !rates.isEmpty()) {
      long spanMs = TimeUnit.NANOSECONDS.toMillis(spanNanos);
      publisher.send(
          Topic.PORT_STATISTICS, name.network(), new PortStatistics(name.id(), spanMs, rates));
    }
  }

  /**
   * A port's rates between two readings.
   *
   * @param localNanos the time between the replies, for a switch that does not time its ports
   *     finely
   */
  static Optional<PortRate> rateBetween(
      OFPortStatsEntry before, OFPortStatsEntry now, long localNanos) {
    long sent = increase(before.getTxBytes(), now.getTxBytes());
    long received = increase(before.getRxBytes(), now.getRxBytes());
    boolean dated =
        before.getDurationSec() != UNSUPPORTED_DURATION
            && now.getDurationSec() != UNSUPPORTED_DURATION;
    long aged = dated ? ageNanos(now) - ageNanos(before) : 0;
    if (sent < 0 || received < 0 || aged < 0) {
      return Optional.empty();
    }
    // Whole seconds are too coarse for a span of two.
    boolean fine = fractionNanos(before) + fractionNanos(now) > 0;
    double micros = (aged > 0 && fine ? aged : localNanos) / 1e3;
    long dropped =
        LongStream.of(
                increase(before.getRxDropped(), now.getRxDropped()),
                increase(before.getTxDropped(), now.getTxDropped()),
                increase(before.getRxErrors(), now.getRxErrors()),
                increase(before.getTxErrors(), now.getTxErrors()))
            .filter(packets -> packets > 0)
            .sum();
    return Optional.of(
        new PortRate(
            now.getPortNo().getPortNumber(),
            sent * 8.0 / micros,
            received * 8.0 / micros,
            dropped));
  }

  /** Negative if the counter went back, or is all ones, which means that the switch lacks it. */
  private static long increase(U64 before, U64 now) {
    boolean known = before.getValue() != -1 && now.getValue() != -1;
    return known && now.compareTo(before) >= 0 ? now.getValue() - before.getValue() : -1;
  }

  private static long ageNanos(OFPortStatsEntry port) {
    return port.getDurationSec() * NANOS_PER_SECOND + fractionNanos(port);
  }

  private static long fractionNanos(OFPortStatsEntry port) {
    return port.getDurationNsec() < NANOS_PER_SECOND ? port.getDurationNsec() : 0;
  }
}
