package io.interlock.bridge;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A diamond of switches A to D, with the links A-B, A-C, B-C, B-D and C-D, and short ways to write
 * its entries. A switch reaches each neighbour by the port {@link #toward} it.
 */
public final class BridgeTestNetwork {
  public static final int EDGE = 1;
  private static final List<String> CABLES = List.of("AB", "AC", "BC", "BD", "CD");

  private BridgeTestNetwork() {}

  public static NetworkView diamond(long version) {
    List<Switch> switches = new ArrayList<>();
    for (String id : List.of("A", "B", "C", "D")) {
      String dpid = "%016x".formatted(number(id));
      switches.add(
          new Switch(
              id,
              true,
              null,
              0.0,
              0.0,
              0.0,
              null,
              null,
              dpid,
              List.of(prefix(id)),
              EDGE,
              null,
              null));
    }
    List<Link> links = new ArrayList<>();
    for (String cable : CABLES) {
      String one = cable.substring(0, 1);
      String other = cable.substring(1);
      links.add(new Link(one, other, 10.0, 1.0, null, true, true, toward(other), toward(one)));
      links.add(new Link(other, one, 10.0, 1.0, null, true, true, toward(one), toward(other)));
    }
    return new NetworkView(version, new Topology(switches, links), List.of());
  }

  /** The next version of a view, with one switch changed. */
  public static NetworkView with(NetworkView view, String id, UnaryOperator<Switch.Builder> edit) {
    List<Switch> switches = new ArrayList<>(view.getTopology().getSwitches());
    switches.replaceAll(
        node -> node.getId().equals(id) ? edit.apply(Switch.newBuilder(node)).build() : node);
    return new NetworkView(
        view.getVersion() + 1, new Topology(switches, view.getTopology().getLinks()), List.of());
  }

  private static int number(String id) {
    return id.charAt(0) - 'A' + 1;
  }

  public static int toward(String id) {
    return EDGE + number(id);
  }

  private static String prefix(String id) {
    return "10.0." + number(id) + ".0/24";
  }

  public static FieldMatch to(String id) {
    return FieldMatches.prefix(Field.IPV4_DST, prefix(id));
  }

  public static Action act(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }

  public static Action output(String next) {
    return act(ActionKind.OUTPUT, toward(next));
  }

  public static Rule rule(int table, int priority, List<FieldMatch> match, Action... actions) {
    return new Rule(table, priority, match, List.of(actions), 0);
  }

  public static Rule transit(int tag, Action... actions) {
    return rule(TableLayout.TRANSIT, 1, List.of(FieldMatches.exact(Field.TAG, tag)), actions);
  }

  public static Rule lastHop(int tag) {
    return transit(tag, act(ActionKind.POP_TAG, 0), act(ActionKind.OUTPUT, EDGE));
  }

  public static Rule ingress(String dst, Action... actions) {
    return rule(
        TableLayout.INGRESS, 1, List.of(FieldMatches.exact(Field.IN_PORT, EDGE), to(dst)), actions);
  }

  public static Rule fallback(String dst, Action action) {
    return rule(
        TableLayout.FALLBACK, 1, List.of(FieldMatches.exact(Field.TAG, 0), to(dst)), action);
  }

  public static Bucket bucket(int weight, int tag, String next) {
    return new Bucket(weight, toward(next), List.of(act(ActionKind.PUSH_TAG, tag), output(next)));
  }

  public static Group group(int id, Bucket... buckets) {
    return new Group(id, List.of(buckets));
  }

  public static Write put(TableEntry entry) {
    return new Write(false, entry);
  }

  public static Write delete(TableEntry entry) {
    return new Write(true, entry);
  }
}
