package io.interlock.dataplane.emulator;

import io.interlock.dataplane.emulator.TracedPath.Fate;
import io.interlock.records.Action;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/**
 * Follows packets through the tables of a network's switches. Traffic is a fluid: a select group
 * divides it by the weights of its live buckets, and a meter caps it.
 */
public final class PacketTracer {
  /** A loop with branches has exponentially many paths. A longer trace counts as looping. */
  private static final int MAX_HOPS = 100_000;

  /**
   * Is told which entries a trace depends on, and which links it loads. Switches and links are
   * given by their numbers.
   */
  public interface Observer {
    /** The packet was looked up in these tables of a switch, both included. */
    default void lookedUp(int node, PacketHeaders packet, int firstTable, int lastTable) {}

    default void usedGroup(int node, int id) {}

    default void usedMeter(int node, int id) {}

    /** This share of the packets crosses a link, at this rate after meters. */
    default void crossed(int link, double share, double rateMbps) {}

    /** The packet met this rule, which is on its way until the next {@link #backtracked}. */
    default void matched(int node, Rule rule) {}

    /** This part of a group's packets takes the bucket, until the next {@link #backtracked}. */
    default void tookBucket(Bucket bucket, double part) {}

    /** Every path from the innermost rule or bucket has ended. */
    default void backtracked() {}

    /** The packet is sent to a port, which may be down or absent. */
    default void sentTo(long port) {}

    default void ended(TracedPath path) {}
  }

  /** Traffic on its way. */
  private record TrafficPortion(double share, double rateMbps, boolean mixedVersions) {}

  private record Arrival(int node, PacketHeaders packet) {}

  private record Port(int node, long number) {}

  private final Network network;
  private final Function<String, EmulatedSwitchTables> tablesOf;
  private final Map<Port, Integer> links = new HashMap<>();
  private final boolean skipsPolicies;

  /** A trace always uses the tables' current content, and the link states of this network. */
  public PacketTracer(Network network, Function<String, EmulatedSwitchTables> tablesOf) {
    this(network, tablesOf, false);
  }

  private PacketTracer(
      Network network, Function<String, EmulatedSwitchTables> tablesOf, boolean skipsPolicies) {
    this.skipsPolicies = skipsPolicies;
    this.network = network;
    this.tablesOf = tablesOf;
    for (int link = 0; link < network.linkCount(); link++) {
      links.put(new Port(network.from(link), network.link(link).getFromPort().orElse(0)), link);
    }
  }

  /** The same for packets that every access list, stream and program leaves to routing. */
  public PacketTracer routingOnly() {
    return new PacketTracer(network, tablesOf, true);
  }

  /** Whether it looks packets up in a table. */
  public boolean consults(int table) {
    return !(skipsPolicies && isPolicyTable(table));
  }

  public Network network() {
    return network;
  }

  /** Every way that a packet can go from the edge port of a switch. */
  public List<TracedPath> send(String switchId, PacketHeaders packet) {
    int node = network.switchNumber(switchId);
    if (node == Network.NONE) {
      throw new IllegalArgumentException("there is no switch " + switchId);
    }
    return send(node, packet, 1, new Observer() {});
  }

  /** Where traffic that is offered at the edge port of a switch goes. */
  public List<TracedPath> send(
      int node, PacketHeaders packet, double offeredMbps, Observer observer) {
    DepthFirstTrace trace = new DepthFirstTrace(observer);
    trace.arrive(node, edgePort(node), packet, new TrafficPortion(1, offeredMbps, false));
    return trace.paths;
  }

  /** Every way that a packet can go from a switch, having come by the port in its IN_PORT. */
  public List<TracedPath> sendInTransit(int node, PacketHeaders packet) {
    DepthFirstTrace trace = new DepthFirstTrace(new Observer() {});
    trace.arrive(node, (int) packet.get(Field.IN_PORT), packet, new TrafficPortion(1, 1, false));
    return trace.paths;
  }

  private int edgePort(int node) {
    return network.node(node).getEdgePort().orElse(0);
  }

  private int liveLink(int node, long port) {
    int link = links.getOrDefault(new Port(node, port), Network.NONE);
    return link != Network.NONE && network.capacityMbps(link) > 0 ? link : Network.NONE;
  }

  private boolean isLive(int node, Bucket bucket) {
    return bucket.getWeight() > 0
        && bucket
            .getWatchPort()
            .map(port -> port == edgePort(node) || liveLink(node, port) != Network.NONE)
            .orElse(true);
  }

  private static boolean isPolicyTable(int table) {
    return table > TableLayout.TRANSIT && table < TableLayout.INGRESS;
  }

  private static boolean testsTag(Rule rule) {
    for (FieldMatch test : rule.getMatch()) {
      if (test.getField() == Field.TAG) {
        return true;
      }
    }
    return false;
  }

  /** The state of one trace, which explores its branches depth first. */
  private final class DepthFirstTrace {
    private final Observer observer;
    private final List<TracedPath> paths = new ArrayList<>(2);
    private final List<Arrival> trail = new ArrayList<>();
    private int hops;
    private boolean byProgram;

    DepthFirstTrace(Observer observer) {
      this.observer = observer;
    }

    void arrive(int node, int port, PacketHeaders sent, TrafficPortion portion) {
      PacketHeaders packet = sent.with(Field.IN_PORT, port).with(Field.METADATA, 0);
      boolean looped = ++hops > MAX_HOPS;
      for (Arrival earlier : trail) {
        looped |= earlier.node == node && earlier.packet.equals(packet);
      }
      trail.add(new Arrival(node, packet));
      if (looped) {
        end(Fate.LOOPED, packet, portion);
      } else if (network.node(node).getUp()) {
        match(node, 0, packet, portion);
      } else {
        end(Fate.DEAD_END, packet, portion);
      }
      trail.remove(trail.size() - 1);
    }

    private void match(int node, int firstTable, PacketHeaders packet, TrafficPortion portion) {
      EmulatedSwitchTables tables = tables(node);
      for (int table = firstTable; table < TableLayout.COUNT; table++) {
        Rule rule = consults(table) ? tables.lookup(table, packet) : null;
        if (rule != null) {
          observer.lookedUp(node, packet, firstTable, table);
          boolean mixed = portion.mixedVersions || (packet.get(Field.TAG) != 0 && !testsTag(rule));
          TrafficPortion matched = new TrafficPortion(portion.share, portion.rateMbps, mixed);
          boolean before = byProgram;
          if (table != TableLayout.TRANSIT) {
            byProgram = table >= TableLayout.PROGRAM && table < TableLayout.INGRESS;
          }
          observer.matched(node, rule);
          applyActions(node, table, rule.getActions(), packet, matched);
          observer.backtracked();
          byProgram = before;
          return;
        }
      }
      observer.lookedUp(node, packet, firstTable, TableLayout.COUNT - 1);
      end(Fate.MISSED, packet, portion);
    }

    private void applyActions(
        int node, int table, List<Action> actions, PacketHeaders arrived, TrafficPortion offered) {
      int ended = paths.size();
      PacketHeaders packet = arrived;
      TrafficPortion portion = offered;
      for (Action action : actions) {
        long value = action.getValue();
        switch (action.getKind()) {
          case METER -> portion = meter(node, value, portion);
          case PUSH_TAG -> {
            if (packet.get(Field.TAG) != 0) {
              // A second tag would hide the first, and no rule takes two off.
              end(Fate.DEAD_END, packet, portion);
              return;
            }
            packet = packet.with(Field.TAG, value);
          }
          case POP_TAG -> packet = packet.with(Field.TAG, 0);
          case SET_FIELD -> packet = packet.with(action.getField().orElseThrow(), value);
          case OUTPUT -> output(node, value, packet, portion);
          case GROUP -> select(node, table, value, packet, portion);
          case GOTO_TABLE -> match(node, (int) value, packet, portion);
        }
      }
      if (paths.size() == ended) {
        end(isPolicyTable(table) ? Fate.DENIED : Fate.DEAD_END, packet, portion);
      }
    }

    private TrafficPortion meter(int node, long id, TrafficPortion portion) {
      Meter meter = Objects.requireNonNull(tables(node).meter(id));
      observer.usedMeter(node, meter.getId());
      double rateMbps = Math.min(portion.rateMbps, meter.getRateMbps());
      return new TrafficPortion(portion.share, rateMbps, portion.mixedVersions);
    }

    private void select(
        int node, int table, long id, PacketHeaders packet, TrafficPortion portion) {
      Group group = Objects.requireNonNull(tables(node).group(id));
      observer.usedGroup(node, group.getId());
      double live = 0;
      for (Bucket bucket : group.getBuckets()) {
        live += isLive(node, bucket) ? bucket.getWeight() : 0;
      }
      for (Bucket bucket : group.getBuckets()) {
        if (isLive(node, bucket)) {
          double part = bucket.getWeight() / live;
          TrafficPortion branch =
              new TrafficPortion(
                  portion.share * part, portion.rateMbps * part, portion.mixedVersions);
          observer.tookBucket(bucket, part);
          applyActions(node, table, bucket.getActions(), packet, branch);
          observer.backtracked();
        }
      }
    }

    private void output(int node, long port, PacketHeaders packet, TrafficPortion portion) {
      observer.sentTo(port);
      int link = liveLink(node, port);
      if (link == Network.NONE) {
        end(port == edgePort(node) ? Fate.DELIVERED : Fate.DEAD_END, packet, portion);
        return;
      }
      observer.crossed(link, portion.share, portion.rateMbps);
      arrive(network.to(link), network.link(link).getToPort().orElse(0), packet, portion);
    }

    private void end(Fate fate, PacketHeaders packet, TrafficPortion portion) {
      List<String> nodes = new ArrayList<>(trail.size());
      for (Arrival arrival : trail) {
        nodes.add(network.node(arrival.node).getId());
      }
      paths.add(
          new TracedPath(
              nodes,
              packet,
              fate,
              portion.share,
              portion.rateMbps,
              portion.mixedVersions,
              byProgram));
      observer.ended(paths.get(paths.size() - 1));
    }

    private EmulatedSwitchTables tables(int node) {
      return tablesOf.apply(network.node(node).getId());
    }
  }
}
