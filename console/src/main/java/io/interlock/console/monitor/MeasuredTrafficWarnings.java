package io.interlock.console.monitor;

import io.interlock.records.Link;
import io.interlock.records.PortRate;
import io.interlock.records.PortStatistics;
import io.interlock.schemas.network.Network;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Holds port counters against what the controller believes, and warns of what lasts. Thread-safe.
 */
public final class MeasuredTrafficWarnings {
  public static final String MISMATCH = "mismatch";
  public static final String DROPS = "drops";
  public static final String DRAINED = "drained";

  /** A link that carries less is idle. The bridge's own probes stay far below this. */
  public static final double IDLE_MBPS = 0.1;

  /** Two loads differ if the gap is above all three of these. */
  private static final double GAP_OF_LOAD = 0.2;

  private static final double GAP_OF_CAPACITY = 0.05;
  private static final double GAP_MBPS = 1;

  private static final long MISMATCH_AFTER_MS = 60_000;
  private static final long DRAINED_AFTER_MS = 20_000;
  private static final long DROPS_SHOWN_MS = 60_000;

  /**
   * A warning that is in force.
   *
   * @param kind mismatch, drops or drained
   * @param to the other end of the link; absent for a port that has none
   */
  public record TrafficWarning(
      String kind, String switchId, @Nullable String to, long sinceMs, String text) {}

  private record Subject(String kind, String switchId, int port) {}

  private final Consumer<EventLogEntry> log;
  private final Map<Subject, TrafficWarning> active = new LinkedHashMap<>();
  private final Map<Subject, Long> lastDropMs = new HashMap<>();

  /** How long each suspicion has lasted, leaving out the time that updates were under way. */
  private Map<Subject, Long> lastedMs = new HashMap<>();

  private long reviewedMs;

  MeasuredTrafficWarnings(Consumer<EventLogEntry> log) {
    this.log = log;
  }

  /** Oldest first. */
  public synchronized List<TrafficWarning> active() {
    return List.copyOf(active.values());
  }

  synchronized void noteDrops(PortStatistics statistics, Network network, long nowMs) {
    String id = statistics.getSwitchId();
    for (PortRate port : statistics.getPorts()) {
      if (port.getDroppedPackets() > 0) {
        String to =
            Arrays.stream(network.leaving(network.switchNumber(id)))
                .mapToObj(network::link)
                .filter(link -> link.getFromPort().equals(Optional.of(port.getPort())))
                .map(Link::getTo)
                .findFirst()
                .orElse(null);
        String text =
            "port %s of %s%s dropped %s packets in %s ms"
                .formatted(
                    port.getPort(),
                    id,
                    to == null ? "" : ", toward " + to + ",",
                    port.getDroppedPackets(),
                    statistics.getSpanMs());
        Subject subject = new Subject(DROPS, id, port.getPort());
        lastDropMs.put(subject, nowMs);
        raise(subject, to, text, nowMs);
      }
    }
  }

  /**
   * Compares each link's loads.
   *
   * @param shadow whether others forward the traffic, so that there is no load to expect
   * @param updating whether an update is moving traffic, so that this moment does not count
   */
  synchronized void review(
      NetworkTrafficLoad load,
      MeasuredPortRates rates,
      boolean shadow,
      boolean updating,
      long nowMs) {
    long elapsedMs = updating ? 0 : nowMs - reviewedMs;
    Map<Subject, Long> lasting = new HashMap<>();
    Network network = load.network();
    for (int number = 0; number < network.linkCount(); number++) {
      Link link = network.link(number);
      Double measured = rates.mbps(link, nowMs).orElse(null);
      if (measured == null || network.capacityMbps(number) <= 0) {
        continue;
      }
      boolean drained = network.isLinkDrained(number) && measured > IDLE_MBPS;
      if (drained || (!shadow && differs(measured, load, number))) {
        Subject subject =
            new Subject(drained ? DRAINED : MISMATCH, link.getFrom(), link.getFromPort().orElse(0));
        Long before = lastedMs.get(subject);
        long lasted = before == null ? 0 : before + elapsedMs;
        lasting.put(subject, lasted);
        if (lasted >= (drained ? DRAINED_AFTER_MS : MISMATCH_AFTER_MS)) {
          raise(
              subject,
              link.getTo(),
              describe(link, drained, measured, load.loadMbps(number)),
              nowMs);
        }
      }
    }
    lastedMs = lasting;
    reviewedMs = nowMs;
    lastDropMs.values().removeIf(droppedMs -> nowMs - droppedMs >= DROPS_SHOWN_MS);
    for (Subject subject : List.copyOf(active.keySet())) {
      if (!lasting.containsKey(subject) && !lastDropMs.containsKey(subject)) {
        TrafficWarning ended = Objects.requireNonNull(active.remove(subject));
        log.accept(new EventLogEntry(nowMs, "cleared", ended.text()));
      }
    }
  }

  /** Whether a review has nothing to end. */
  synchronized boolean isQuiet() {
    return active.isEmpty() && lastedMs.isEmpty();
  }

  /** A reservation need not be used, and no link carries more than its capacity. */
  private static boolean differs(double measuredMbps, NetworkTrafficLoad load, int link) {
    double capacity = load.network().capacityMbps(link);
    double least = Math.min(capacity, load.loadMbps(link) - load.reservedMbps(link));
    double gap = Math.max(least - measuredMbps, measuredMbps - load.loadMbps(link));
    return gap > GAP_OF_LOAD * Math.max(measuredMbps, least)
        && gap > GAP_OF_CAPACITY * capacity
        && gap > GAP_MBPS;
  }

  private static String describe(Link link, boolean drained, double measured, double planned) {
    return String.format(
        Locale.ROOT,
        "%s to %s %scarries %,.1f Mbit/s, where %,.1f is planned",
        link.getFrom(),
        link.getTo(),
        drained ? "is drained and still " : "",
        measured,
        planned);
  }

  private void raise(Subject subject, @Nullable String to, String text, long nowMs) {
    TrafficWarning before = active.get(subject);
    long sinceMs = before == null ? nowMs : before.sinceMs();
    active.put(subject, new TrafficWarning(subject.kind(), subject.switchId(), to, sinceMs, text));
    if (before == null) {
      log.accept(new EventLogEntry(nowMs, "warning", text));
    }
  }
}
