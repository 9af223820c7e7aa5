package io.interlock.policy.multicast;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.PolicyProbe;
import io.interlock.records.Rule;
import io.interlock.records.StreamHop;
import io.interlock.records.StreamTree;
import io.interlock.records.multicast.Subscriber;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.network.ShortestPathTree;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Compiles the multicast rules for a set of subscribers, following the destination-driven model of
 * SDIV.
 *
 * <p>A stream follows the shortest-path tree from its source. Its stops are the source, the
 * switches that deliver it, and the switches where it branches. At each stop the stream has its own
 * rule, which sends one copy addressed to each next stop. Between stops, rules match only the next
 * stop's address, so all streams heading there share them. A switch on a tree thus has at most one
 * rule for that stream.
 *
 * <p>SDIV matches by source where a tree branches, which can catch a copy that is meant for another
 * stop. Here a stop's rule matches only copies addressed to it, so each switch delivers exactly
 * one.
 */
final class MulticastRuleCompiler {
  /** The idle timeout at the far edge of the network. It grows with each hop toward the source. */
  private static final int MIN_IDLE_SECONDS = 10;

  private static final int IDLE_SECONDS_PER_HOP = 2;
  private static final int SHARED_PRIORITY = 1;
  private static final int STOP_PRIORITY = 2;

  /** Identifies a rule by its switch and the destination address that it matches. */
  record RuleKey(String switchId, long address) {
    static RuleKey of(String switchId, Rule rule) {
      List<FieldMatch> match = rule.getMatch();
      return new RuleKey(switchId, match.isEmpty() ? 0 : match.get(match.size() - 1).getValue());
    }
  }

  /**
   * The switches where a stream has subscribers, and those plus the switches on their predicted
   * routes.
   */
  private record StreamReceivers(BitSet subscribed, BitSet served) {}

  private final MulticastShortestPaths paths;
  private final Network network;
  private final Map<String, Integer> addressNumbers;
  private final int generation;
  private final Map<RuleKey, Rule> rules = new LinkedHashMap<>();
  private final Map<RuleKey, Integer> heights = new HashMap<>();
  private final List<StreamTree> trees = new ArrayList<>();
  private final List<PolicyProbe> probes = new ArrayList<>();
  private int baselineRules;

  /**
   * Compiles the rules. Every switch that a subscriber names must be in the network, and every
   * switch must have an address number.
   */
  MulticastRuleCompiler(
      MulticastShortestPaths paths,
      Map<String, Integer> addressNumbers,
      int generation,
      Collection<Subscriber> subscribers) {
    this.paths = paths;
    this.addressNumbers = addressNumbers;
    this.generation = generation;
    network = paths.network;
    SortedMap<Integer, StreamReceivers> audiences = new TreeMap<>();
    for (Subscriber subscriber : subscribers) {
      int at = network.switchNumber(subscriber.getAt());
      for (String source : subscriber.getSources()) {
        StreamReceivers audience =
            audiences.computeIfAbsent(
                network.switchNumber(source),
                unused -> new StreamReceivers(new BitSet(), new BitSet()));
        audience.subscribed().set(at);
        audience.served().set(at);
        subscriber.getPredicted().forEach(id -> audience.served().set(network.switchNumber(id)));
      }
    }
    audiences.forEach((source, audience) -> new StreamTreeBuilder(source, audience).compile());
  }

  Map<RuleKey, Rule> rules() {
    return rules;
  }

  List<StreamTree> trees() {
    return trees;
  }

  /** A packet of each stream that is delivered anywhere. */
  List<PolicyProbe> probes() {
    return probes;
  }

  /** A number for a rule that is above those of the stops that it feeds; 0 for a shared rule. */
  int height(RuleKey key) {
    return heights.getOrDefault(key, 0);
  }

  int baselineRules() {
    return baselineRules;
  }

  private String id(int node) {
    return network.node(node).getId();
  }

  private int number(int node) {
    return addressNumbers.getOrDefault(id(node), 0);
  }

  private static Action readdress(long address) {
    return new Action(ActionKind.SET_FIELD, address, Field.IPV4_DST);
  }

  private static Action output(long port) {
    return new Action(ActionKind.OUTPUT, port, null);
  }

  /** Builds the tree and the rules of one stream. */
  private final class StreamTreeBuilder {
    private final int source;
    private final StreamReceivers audience;
    private final ShortestPathTree tree;
    private final BitSet reached = new BitSet();
    private final Map<Integer, List<Integer>> branches = new HashMap<>();
    private final List<StreamHop> hops = new ArrayList<>();

    StreamTreeBuilder(int source, StreamReceivers audience) {
      this.source = source;
      this.audience = audience;
      tree = paths.treeFrom(source);
    }

    void compile() {
      audience.served().stream()
          .filter(receiver -> paths.canReach(source, receiver))
          .forEach(this::addReceiver);
      baselineRules += reached.cardinality();
      reached.stream().filter(this::isStop).forEach(this::writeStopRule);
      List<String> subscribed = new ArrayList<>();
      List<String> predicted = new ArrayList<>();
      audience.served().stream()
          .filter(reached::get)
          .forEach(
              node -> (audience.subscribed().get(node) ? subscribed : predicted).add(id(node)));
      long group = MulticastStreamAddresses.group(number(source));
      trees.add(
          new StreamTree(
              id(source), MulticastStreamAddresses.dotted(group), subscribed, predicted, hops));
      if (!reached.isEmpty()) {
        probes.add(
            new PolicyProbe(
                "stream from " + id(source),
                id(source),
                List.of(FieldMatches.exact(Field.IPV4_DST, group)),
                Stream.concat(subscribed.stream(), predicted.stream()).toList()));
      }
    }

    private void addReceiver(int receiver) {
      for (int node = receiver; !reached.get(node); ) {
        reached.set(node);
        if (node != source) {
          int link = tree.parentLink(node);
          node = network.from(link);
          branches.computeIfAbsent(node, unused -> new ArrayList<>()).add(link);
        }
      }
    }

    private List<Integer> branchesAt(int node) {
      return branches.getOrDefault(node, List.of());
    }

    private boolean isStop(int node) {
      return node == source || audience.served().get(node) || branchesAt(node).size() > 1;
    }

    private void writeStopRule(int stop) {
      List<Action> actions = new ArrayList<>();
      for (int link : branchesAt(stop).stream().sorted().toList()) {
        int next = network.to(link);
        while (!isStop(next)) {
          next = network.to(branchesAt(next).get(0));
        }
        actions.add(
            readdress(MulticastStreamAddresses.locator(generation, number(next), number(source))));
        actions.add(outputOver(link));
        writeSharedRules(network.to(link), next);
      }
      long group = MulticastStreamAddresses.group(number(source));
      int edgePort = network.node(stop).getEdgePort().orElseThrow();
      if (audience.served().get(stop)) {
        actions.addAll(List.of(readdress(group), output(edgePort)));
      }
      long locator = MulticastStreamAddresses.locator(generation, number(stop), number(source));
      List<FieldMatch> match =
          stop == source
              ? List.of(
                  FieldMatches.exact(Field.IN_PORT, edgePort),
                  FieldMatches.exact(Field.IPV4_DST, group))
              : List.of(FieldMatches.exact(Field.IPV4_DST, locator));
      write(stop, STOP_PRIORITY, match, actions);
      heights.put(
          new RuleKey(id(stop), stop == source ? group : locator),
          1 + tree.depth() - tree.hops(stop));
    }

    /**
     * Writes the shared rules that lead to a stop. They follow the shortest-path tree toward that
     * stop and not the stream's own tree, so that all streams agree on them. The paths are equally
     * long.
     */
    private void writeSharedRules(int first, int stop) {
      long locator = MulticastStreamAddresses.locator(generation, number(stop), 0);
      FieldMatch match =
          FieldMatches.masked(Field.IPV4_DST, locator, MulticastStreamAddresses.ANY_SOURCE_MASK);
      for (int node = first; node != stop; ) {
        int link = paths.treeToward(stop).parentLink(node);
        write(node, SHARED_PRIORITY, List.of(match), List.of(outputOver(link)));
        node = network.to(link);
      }
    }

    private Action outputOver(int link) {
      hops.add(new StreamHop(id(network.from(link)), id(network.to(link))));
      return output(network.link(link).getFromPort().orElseThrow());
    }

    /** Adds a rule. One that several streams share gets the longest of their idle timeouts. */
    private void write(int node, int priority, List<FieldMatch> match, List<Action> actions) {
      int idle = MIN_IDLE_SECONDS + IDLE_SECONDS_PER_HOP * (tree.depth() - tree.hops(node));
      Rule rule = new Rule(TableLayout.SUBSCRIPTIONS, priority, match, actions, idle);
      rules.merge(
          RuleKey.of(id(node), rule),
          rule,
          (old, same) -> old.getIdleTimeoutSeconds() < idle ? same : old);
    }
  }
}
