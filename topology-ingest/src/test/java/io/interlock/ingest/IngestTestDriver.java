package io.interlock.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.Interval;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Drives the ingest decider with a fake clock and timer. Every entry is also decided by a decider
 * freshly restored from the rows, and the two have to agree to the byte.
 */
final class IngestTestDriver {
  static final long START_MS = 1_700_000_040_000L;

  final List<NetworkView> views = new ArrayList<>();
  final List<NetworkView> journalViews = new ArrayList<>();
  final List<Interval> intervals = new ArrayList<>();
  final List<String> rejections = new ArrayList<>();
  final List<SpecificRecord> reports = new ArrayList<>();
  final SortedMap<String, byte[]> rows = new TreeMap<>();
  Inventory sites;

  private final Decider decider = IngestStage.STAGE.start();
  private long offset;
  private long nowMs = START_MS;
  private long timerMs = Long.MAX_VALUE;

  /** Links are written as "A-B", each of 1000 Mbit/s. */
  static Topology topology(String... links) {
    List<Switch> switches =
        Arrays.stream(links)
            .flatMap(link -> Arrays.stream(link.split("-")))
            .distinct()
            .map(id -> Switch.newBuilder().setId(id).build())
            .toList();
    return new Topology(switches, Arrays.stream(links).map(IngestTestDriver::link).toList());
  }

  static Link link(String ends) {
    String[] ids = ends.split("-", -1);
    return Link.newBuilder().setFrom(ids[0]).setTo(ids[1]).setCapacityMbps(1000).build();
  }

  static FlowDemand flow(String src, String dst, double mbps) {
    return new FlowDemand(src + ">" + dst, src, dst, List.of(new AppDemand(1.0, mbps)), null);
  }

  IngestTestDriver write(SpecificRecord... events) {
    for (SpecificRecord event : events) {
      JournalEntry entry = new JournalEntry(offset++, nowMs, event);
      SortedMap<String, SpecificRecord> stored = new TreeMap<>();
      rows.forEach((key, bytes) -> stored.put(key, Codec.decode(bytes)));
      Decision decision = decider.decide(entry);
      assertThat(transcript(IngestStage.STAGE.restorer().apply(stored).decide(entry)))
          .as("a restored decider, at %s", event)
          .isEqualTo(transcript(decision));
      apply(decision);
    }
    return this;
  }

  /** Lets time pass, firing the timer whenever it is due. */
  IngestTestDriver advanceMs(long ms) {
    long endMs = nowMs + ms;
    while (timerMs <= endMs) {
      nowMs = Math.max(nowMs, timerMs);
      timerMs = Long.MAX_VALUE;
      write(new Tick(nowMs));
    }
    nowMs = endMs;
    return this;
  }

  long nowMs() {
    return nowMs;
  }

  Topology current() {
    return views.get(views.size() - 1).getTopology();
  }

  /** What the link can carry in the newest view. */
  double capacity(String from, String to) {
    Network network = new Network(current());
    return network.capacityMbps(network.linkNumber(from, to));
  }

  /** A flow's demand in each interval; 0 where it is absent. */
  List<Double> demands(String id) {
    return intervals.stream()
        .map(interval -> interval.getFlows().stream().filter(flow -> flow.getId().equals(id)))
        .map(flows -> flows.mapToDouble(FlowRates::demandMbps).sum())
        .toList();
  }

  private void apply(Decision decision) {
    for (Decision.RowChange change : decision.changes()) {
      rows.compute(
          change.key(), (key, old) -> change.value() == null ? null : Codec.encode(change.value()));
    }
    for (Decision.Output output : decision.outputs()) {
      if (output.topic() == Topic.NETWORKS) {
        views.add((NetworkView) output.value());
      } else if (output.topic() == Topic.UPDATE_JOURNAL) {
        journalViews.add((NetworkView) output.value());
      } else if (output.topic() == Topic.SITES) {
        sites = (Inventory) output.value();
      } else if (output.topic() == Topic.REPORTS) {
        reports.add(output.value());
      }
    }
    intervals.addAll(decision.outputs(Interval.class));
    rejections.addAll(decision.rejections());
    timerMs = Math.min(timerMs, decision.wakeAtMs().orElse(Long.MAX_VALUE));
  }

  private static List<String> transcript(Decision decision) {
    List<String> lines = new ArrayList<>(decision.rejections());
    decision.changes().forEach(change -> lines.add(change.key() + hex(change.value())));
    decision.outputs().forEach(output -> lines.add(output.topic() + hex(output.value())));
    lines.add(decision.wakeAtMs().toString());
    return lines;
  }

  private static String hex(SpecificRecord record) {
    return record == null ? "" : HexFormat.of().formatHex(Codec.encode(record));
  }
}
