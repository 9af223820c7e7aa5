package io.interlock.dataplane.emulator;

import io.interlock.dataplane.emulator.Journey.Fate;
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
public final class PacketWalk {
  /**
   * Loops that branch have exponentially many ways round. Beyond this, a walk counts as looping.
   */
  private static final int MAX_HOPS = 100_000;

  /** Is told what a walk depends on, and what it loads. Switches and links go by their numbers. */
  public interface Observer {
    /** The packet was looked up in these tables of a switch, both included. */
    default void lookedUp(int node, Packet packet, int firstTable, int lastTable) {}

    default void usedGroup(int node, int id) {}

    default void usedMeter(int node, int id) {}

    /**
     * Traffic crossed a link.
     *
     * @param steeredMbps the part that routing put there: not failed over by a watched port, and
     *     forwarded by neither the fallback nor a policy
     */
    default void crossed(int link, double rateMbps, double steeredMbps) {}
  }

  /** Traffic on its way; {@code steered} is the fraction of it that routing put where it is. */
  private record Stream(double share, double rateMbps, double steered, boolean mixedVersions) {}

  private record Arrival(int node, Packet packet) {}

  private record Port(int node, long number) {}

  private final Network network;
  private final Function<String, SwitchTables> tablesOf;
  private final Map<Port, Integer> links = new HashMap<>();

  /** Walks always see the tables as they are now, and the links as the network has them. */
  public PacketWalk(Network network, Function<String, SwitchTables> tablesOf) {
    this.network = network;
    this.tablesOf = tablesOf;
    for (int link = 0; link < network.linkCount(); link++) {
      links.put(new Port(network.from(link), network.link(link).getFromPort().orElse(0)), link);
    }
  }

  public Network network() {
    return network;
  }

  /** Every way that a packet can go from the edge port of a switch. */
  public List<Journey> send(String switchId, Packet packet) {
    int node = network.switchNumber(switchId);
    if (node == Network.NONE) {
      throw new IllegalArgumentException("there is no switch " + switchId);
    }
    return send(node, packet, 1, new Observer() {});
  }

  /** Where traffic that is offered at the edge port of a switch goes. */
  public List<Journey> send(int node, Packet packet, double offeredMbps, Observer observer) {
    Walk walk = new Walk(observer);
    walk.arrive(node, edgePort(node), packet, new Stream(1, offeredMbps, 1, false));
    return walk.journeys;
  }

  /** Every way that a packet can go from a switch, if it came by no port that rules test. */
  public List<Journey> sendInTransit(int node, Packet packet) {
    Walk walk = new Walk(new Observer() {});
    walk.arrive(node, 0, packet, new Stream(1, 1, 0, false));
    return walk.journeys;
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

  private static boolean testsTag(Rule rule) {
    for (FieldMatch test : rule.getMatch()) {
      if (test.getField() == Field.TAG) {
        return true;
      }
    }
    return false;
  }

  /** One depth-first walk. */
  private final class Walk {
    private final Observer observer;
    private final List<Journey> journeys = new ArrayList<>(2);
    private final List<Arrival> trail = new ArrayList<>();
    private int hops;
    private boolean byProgram;

    Walk(Observer observer) {
      this.observer = observer;
    }

    void arrive(int node, int port, Packet sent, Stream stream) {
      Packet packet = sent.with(Field.IN_PORT, port).with(Field.METADATA, 0);
      Arrival arrival = new Arrival(node, packet);
      boolean looped = ++hops > MAX_HOPS || trail.contains(arrival);
      trail.add(arrival);
      if (looped) {
        end(Fate.LOOPED, packet, stream);
      } else if (network.node(node).getUp()) {
        match(node, 0, packet, stream);
      } else {
        end(Fate.DEAD_END, packet, stream);
      }
      trail.remove(trail.size() - 1);
    }

    private void match(int node, int firstTable, Packet packet, Stream stream) {
      SwitchTables tables = tables(node);
      for (int table = firstTable; table < TableLayout.COUNT; table++) {
        Rule rule = tables.lookup(table, packet);
        if (rule != null) {
          observer.lookedUp(node, packet, firstTable, table);
          boolean mixed = stream.mixedVersions || (packet.get(Field.TAG) != 0 && !testsTag(rule));
          Stream matched = new Stream(stream.share, stream.rateMbps, stream.steered, mixed);
          boolean before = byProgram;
          if (table != TableLayout.TRANSIT) {
            byProgram = table >= TableLayout.PROGRAM && table < TableLayout.INGRESS;
          }
          act(node, table, rule.getActions(), packet, matched);
          byProgram = before;
          return;
        }
      }
      observer.lookedUp(node, packet, firstTable, TableLayout.COUNT - 1);
      end(Fate.MISSED, packet, stream);
    }

    private void act(int node, int table, List<Action> actions, Packet arrived, Stream offered) {
      int ended = journeys.size();
      Packet packet = arrived;
      Stream stream = offered;
      for (Action action : actions) {
        long value = action.getValue();
        switch (action.getKind()) {
          case METER -> stream = meter(node, value, stream);
          case PUSH_TAG -> {
            if (packet.get(Field.TAG) != 0) {
              // A second tag would hide the first, and no rule takes two off.
              end(Fate.DEAD_END, packet, stream);
              return;
            }
            packet = packet.with(Field.TAG, value);
          }
          case POP_TAG -> packet = packet.with(Field.TAG, 0);
          case SET_FIELD -> packet = packet.with(action.getField().orElseThrow(), value);
          case OUTPUT -> output(node, table, value, packet, stream);
          case GROUP -> select(node, table, value, packet, stream);
          case GOTO_TABLE -> match(node, (int) value, packet, stream);
        }
      }
      if (journeys.size() == ended) {
        boolean policy = table > TableLayout.TRANSIT && table < TableLayout.INGRESS;
        end(policy ? Fate.DENIED : Fate.DEAD_END, packet, stream);
      }
    }

    private Stream meter(int node, long id, Stream stream) {
      Meter meter = Objects.requireNonNull(tables(node).meter(id));
      observer.usedMeter(node, meter.getId());
      double rateMbps = Math.min(stream.rateMbps, meter.getRateMbps());
      return new Stream(stream.share, rateMbps, stream.steered, stream.mixedVersions);
    }

    private void select(int node, int table, long id, Packet packet, Stream stream) {
      Group group = Objects.requireNonNull(tables(node).group(id));
      observer.usedGroup(node, group.getId());
      double total = 0;
      double live = 0;
      for (Bucket bucket : group.getBuckets()) {
        total += bucket.getWeight();
        live += isLive(node, bucket) ? bucket.getWeight() : 0;
      }
      for (Bucket bucket : group.getBuckets()) {
        if (isLive(node, bucket)) {
          double part = bucket.getWeight() / live;
          Stream branch =
              new Stream(
                  stream.share * part,
                  stream.rateMbps * part,
                  stream.steered * (live / total),
                  stream.mixedVersions);
          act(node, table, bucket.getActions(), packet, branch);
        }
      }
    }

    private void output(int node, int table, long port, Packet packet, Stream stream) {
      int link = liveLink(node, port);
      if (link == Network.NONE) {
        end(port == edgePort(node) ? Fate.DELIVERED : Fate.DEAD_END, packet, stream);
        return;
      }
      boolean routing = table == TableLayout.TRANSIT || table == TableLayout.INGRESS;
      double steered = routing ? stream.steered : 0;
      observer.crossed(link, stream.rateMbps, stream.rateMbps * steered);
      arrive(
          network.to(link),
          network.link(link).getToPort().orElse(0),
          packet,
          new Stream(stream.share, stream.rateMbps, steered, stream.mixedVersions));
    }

    private void end(Fate fate, Packet packet, Stream stream) {
      List<String> nodes = new ArrayList<>(trail.size());
      for (Arrival arrival : trail) {
        nodes.add(network.node(arrival.node).getId());
      }
      journeys.add(
          new Journey(
              nodes, packet, fate, stream.share, stream.rateMbps, stream.mixedVersions, byProgram));
    }

    private SwitchTables tables(int node) {
      return tablesOf.apply(network.node(node).getId());
    }
  }
}
