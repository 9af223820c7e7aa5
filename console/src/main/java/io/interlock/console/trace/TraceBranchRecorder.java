package io.interlock.console.trace;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.console.tables.SiteAddresses;
import io.interlock.console.trace.PacketTrace.TraceBranch;
import io.interlock.console.trace.PacketTrace.TraceEntry;
import io.interlock.console.trace.PacketTrace.TraceHop;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.Link;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.forwarding.RoutingEntryFormat;
import io.interlock.update.planning.OwnerNames;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Watches one trace, and describes each path as it ends. */
final class TraceBranchRecorder implements PacketTracer.Observer {
  private static final int MAX_BRANCHES = 64;

  /** A rule on the present path, and what it is doing with the packet. */
  private static final class MatchedRule {
    final int node;
    final Rule rule;
    @Nullable Bucket bucket;
    double bucketShare;
    @Nullable Long port;

    MatchedRule(int node, Rule rule) {
      this.node = node;
      this.rule = rule;
    }
  }

  private record Ending(String outcome, String reason) {}

  private final ConfirmedNetworkTables tables;
  private final Network network;
  private final PacketHeaders sent;
  private final int destination;
  private final Deque<MatchedRule> trail = new ArrayDeque<>();
  private final List<TraceBranch> branches = new ArrayList<>();

  TraceBranchRecorder(
      ConfirmedNetworkTables tables, Network network, SiteAddresses sites, PacketHeaders sent) {
    this.tables = tables;
    this.network = network;
    this.sent = sent;
    destination = sites.siteOf(sent.get(Field.IPV4_DST));
  }

  List<TraceBranch> branches() {
    return branches;
  }

  @Override
  public void matched(int node, Rule rule) {
    if (!trail.isEmpty() && trail.getLast().node == node) {
      // The rule before has gone on to a later table, and any copy that it sent has ended.
      trail.getLast().port = null;
    }
    trail.addLast(new MatchedRule(node, rule));
  }

  @Override
  public void tookBucket(Bucket bucket, double part) {
    trail.getLast().bucket = bucket;
    trail.getLast().bucketShare = part;
  }

  @Override
  public void backtracked() {
    MatchedRule last = trail.getLast();
    if (last.bucket == null) {
      trail.removeLast();
    }
    last.bucket = null;
    last.port = null;
  }

  @Override
  public void sentTo(long port) {
    trail.getLast().port = port;
  }

  @Override
  public void ended(TracedPath path) {
    if (branches.size() == MAX_BRANCHES) {
      return;
    }
    String flow = flowOfTrail().orElse(null);
    Iterator<MatchedRule> rules = trail.iterator();
    List<TraceHop> hops = new ArrayList<>();
    for (String id : path.nodes()) {
      List<TraceEntry> entries = new ArrayList<>();
      Long port = null;
      while (port == null && rules.hasNext()) {
        MatchedRule matched = rules.next();
        entries.add(entry(matched, flow));
        port = matched.port;
      }
      hops.add(new TraceHop(id, entries, port));
    }
    Ending ending = ending(path, hops.get(hops.size() - 1));
    branches.add(
        new TraceBranch(path.share(), path.nodes(), ending.outcome(), ending.reason(), hops));
  }

  private TraceEntry entry(MatchedRule matched, @Nullable String flow) {
    Rule rule = matched.rule;
    String switchId = network.node(matched.node).getId();
    String owner = ownerOf(switchId, rule);
    Bucket bucket = matched.bucket;
    return new TraceEntry(
        rule.getTable(),
        TableEntryText.tableName(rule.getTable()),
        rule.getPriority(),
        TableEntryText.match(rule),
        TableEntryText.actions(rule.getActions()),
        owner,
        owner.equals(OwnerNames.ROUTING) ? flow : null,
        rule.getActions().stream()
            .filter(action -> action.getKind() == ActionKind.METER)
            .flatMap(action -> tables.namedBy(switchId, action).stream())
            .map(meter -> ((Meter) meter).getRateMbps())
            .findFirst()
            .orElse(null),
        bucket == null ? null : TableEntryText.actions(bucket.getActions()),
        bucket == null ? null : matched.bucketShare);
  }

  /** The scheduler holds the fallback under routing's name, but a reader must tell them apart. */
  private String ownerOf(String switchId, Rule rule) {
    String owner =
        tables
            .find(switchId, TableEntries.identity(rule))
            .map(HeldEntry::getOwner)
            .orElse(OwnerNames.NOBODY);
    boolean fallback =
        rule.getTable() == TableLayout.FALLBACK
            || RoutingEntryFormat.valueOf(rule.getActions(), ActionKind.GOTO_TABLE).orElse(0)
                == TableLayout.FALLBACK;
    if (owner.equals(OwnerNames.ROUTING) && fallback) {
      return "fallback";
    }
    return owner.equals(OwnerNames.NOBODY) ? "nobody" : owner;
  }

  private Optional<String> flowOfTrail() {
    return trail.stream()
        .filter(matched -> matched.rule.getTable() == TableLayout.INGRESS)
        .findFirst()
        .flatMap(this::flowOf)
        .map(FlowNote::getId);
  }

  /**
   * A flow is known by its group. A rule that drops it has none, and is known by what it matches.
   */
  private Optional<FlowNote> flowOf(MatchedRule ingress) {
    List<FlowNote> flows = tables.flowsFrom(network.node(ingress.node).getId());
    OptionalLong group = RoutingEntryFormat.valueOf(ingress.rule.getActions(), ActionKind.GROUP);
    if (group.isPresent()) {
      return flows.stream().filter(flow -> flow.getNumber() == group.getAsLong()).findFirst();
    }
    PacketHeaders tested = PacketHeaders.maskOf(ingress.rule.getMatch());
    long port = sent.masked(tested).get(Field.SRC_PORT);
    return flows.stream()
        .filter(flow -> network.switchNumber(flow.getDst()) == destination)
        .filter(
            flow ->
                tested.get(Field.DSCP) == 0
                    ? flow.getCatchAll()
                    : flow.getDscp() == sent.get(Field.DSCP) && flow.getPort() == port)
        .findFirst();
  }

  private Ending ending(TracedPath path, TraceHop last) {
    String at = last.switchId();
    return switch (path.fate()) {
      case DELIVERED -> delivery(path, last);
      case DENIED -> new Ending("denied", "denied at " + at + " by " + lastRule(last));
      case MISSED -> {
        long tag = path.packet().get(Field.TAG);
        String what = tag == 0 ? "the packet" : "tag " + tag;
        yield new Ending("no-rule", "dropped at " + at + ": no rule forwards " + what);
      }
      case LOOPED -> new Ending("loop", "loops: it comes back to " + at + " as it was before");
      case DEAD_END -> deadEnd(last);
    };
  }

  private Ending delivery(TracedPath path, TraceHop last) {
    String at = last.switchId();
    if (path.packet().get(Field.TAG) != 0) {
      return path.byProgram()
          ? new Ending("middlebox", "handed to the middlebox at " + at + ", whose verdict decides")
          : new Ending("wrong-site", "leaves the network at " + at + " with its tag still on");
    }
    int table = last.entries().get(last.entries().size() - 1).table();
    if (destination == network.switchNumber(at) || table == TableLayout.SUBSCRIPTIONS) {
      return new Ending("delivered", "delivered at " + at + ", by port " + last.outPort());
    }
    String home = destination == Network.NONE ? "no switch" : network.node(destination).getId();
    String where = " at " + at + ", though its address lies behind " + home;
    return path.byProgram()
        ? new Ending("delivered", "delivered by the program" + where)
        : new Ending("wrong-site", "leaves the network" + where);
  }

  private Ending deadEnd(TraceHop last) {
    String dropped = "dropped at " + last.switchId() + ": ";
    int node = network.switchNumber(last.switchId());
    Long port = last.outPort();
    if (last.entries().isEmpty()) {
      return new Ending("dead-switch", dropped + "the switch is down");
    } else if (port != null) {
      return new Ending("dead-link", dropped + deadPort(node, port));
    }
    MatchedRule matched = trail.getLast();
    String deadBuckets =
        matched.rule.getActions().stream()
            .filter(action -> action.getKind() == ActionKind.GROUP && matched.bucket == null)
            .flatMap(action -> tables.namedBy(last.switchId(), action).stream())
            .flatMap(group -> ((Group) group).getBuckets().stream())
            .filter(bucket -> bucket.getWeight() > 0)
            .flatMap(bucket -> bucket.getWatchPort().stream())
            .distinct()
            .map(watched -> deadPort(node, watched))
            .collect(Collectors.joining(", and "));
    if (!deadBuckets.isEmpty()) {
      return new Ending("dead-link", dropped + "its group has no live bucket, as " + deadBuckets);
    } else if (matched.rule.getTable() == TableLayout.INGRESS) {
      String flow = flowOfTrail().map(id -> "flow " + id).orElse("its flow");
      return new Ending("no-path", dropped + "routing has no path for " + flow);
    }
    return new Ending("dropped", dropped + lastRule(last) + " sends it nowhere");
  }

  private String deadPort(int node, long port) {
    for (int link : network.leaving(node)) {
      Link ends = network.link(link);
      if (ends.getFromPort().orElse(0) == port) {
        return network.node(network.to(link)).getUp()
            ? "link " + ends.getFrom() + "-" + ends.getTo() + " is down"
            : "switch " + ends.getTo() + " is down";
      }
    }
    return "port " + port + " has no link";
  }

  private static String lastRule(TraceHop hop) {
    TraceEntry entry = hop.entries().get(hop.entries().size() - 1);
    return "the rule of %s in table %s with priority %s (%s)"
        .formatted(entry.owner(), entry.table(), entry.priority(), entry.match());
  }
}
