package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.Rule;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Where the tables send the packets that stand for a flow, and which entries decide that. It holds
 * for any demand: the packets are offered at an endless rate, so each rate in it is the most that
 * meters let through.
 */
final class ProbeTrace {
  final List<TracedPath> paths = new ArrayList<>(1);

  /** The flow's demand is spread evenly over this many packets. */
  final int packetCount;

  /** The keys of {@link ProbeIndex} under which a write can change it. */
  final long[] dependencies;

  /** Whether some rule changed a header that hosts set. */
  final boolean rewritesHeaders;

  // Each crossing of a link: the share of the packets that make it, and the most that they carry.
  private final int[] links;
  private final double[] shares;
  private final double[] limitsMbps;

  ProbeTrace(int src, List<PacketHeaders> packets, PacketTracer tracer) {
    Recorder recorder = new Recorder(tracer.network());
    for (PacketHeaders packet : packets) {
      // The prefixes share the flow's meter, so each packet meets it with the whole demand.
      paths.addAll(tracer.send(src, packet, Double.POSITIVE_INFINITY, recorder));
    }
    packetCount = Math.max(1, packets.size());
    dependencies = Arrays.copyOf(recorder.dependencies, recorder.dependencyCount);
    rewritesHeaders = recorder.rewritesHeaders;
    links = Arrays.copyOf(recorder.links, recorder.crossings);
    shares = Arrays.copyOf(recorder.shares, recorder.crossings);
    limitsMbps = Arrays.copyOf(recorder.limitsMbps, recorder.crossings);
  }

  int crossings() {
    return links.length;
  }

  int link(int crossing) {
    return links[crossing];
  }

  long loadBps(int crossing, double demandMbps) {
    return FlowTrace.toBps(
        Math.min(demandMbps * shares[crossing], limitsMbps[crossing]) / packetCount);
  }

  private static final class Recorder implements PacketTracer.Observer {
    private final Network network;
    private long[] dependencies = new long[32];
    private int dependencyCount;
    private int[] links = new int[32];
    private double[] shares = new double[links.length];
    private double[] limitsMbps = new double[links.length];
    private int crossings;
    private boolean rewritesHeaders;

    Recorder(Network network) {
      this.network = network;
    }

    @Override
    public void lookedUp(int node, PacketHeaders packet, int firstTable, int lastTable) {
      long tag = packet.get(Field.TAG);
      if (tag != 0 && firstTable == TableLayout.TRANSIT) {
        depend(ProbeIndex.key(node, ProbeIndex.Kind.TAG, tag));
      }
      if (tag == 0 || lastTable != TableLayout.TRANSIT) {
        ProbeIndex.Kind kind = ProbeIndex.Kind.ofPort(network, node, packet.get(Field.IN_PORT));
        depend(ProbeIndex.key(node, kind, packet.get(Field.IPV4_DST)));
      }
    }

    @Override
    public void usedGroup(int node, int id) {
      depend(ProbeIndex.key(node, ProbeIndex.Kind.GROUP, id));
    }

    @Override
    public void usedMeter(int node, int id) {
      depend(ProbeIndex.key(node, ProbeIndex.Kind.METER, id));
    }

    @Override
    public void matched(int node, Rule rule) {
      noteRewrites(rule.getActions());
    }

    @Override
    public void tookBucket(Bucket bucket, double part) {
      noteRewrites(bucket.getActions());
    }

    @Override
    public void crossed(int link, double share, double rateMbps) {
      if (crossings == links.length) {
        links = Arrays.copyOf(links, 2 * crossings);
        shares = Arrays.copyOf(shares, 2 * crossings);
        limitsMbps = Arrays.copyOf(limitsMbps, 2 * crossings);
      }
      links[crossings] = link;
      shares[crossings] = share;
      limitsMbps[crossings++] = rateMbps;
    }

    private void noteRewrites(List<Action> actions) {
      for (Action action : actions) {
        rewritesHeaders |=
            action.getKind() == ActionKind.SET_FIELD
                && ProbeIndex.isSetByHosts(action.getField().orElseThrow());
      }
    }

    private void depend(long key) {
      if (dependencyCount == dependencies.length) {
        dependencies = Arrays.copyOf(dependencies, 2 * dependencyCount);
      }
      dependencies[dependencyCount++] = key;
    }
  }
}
