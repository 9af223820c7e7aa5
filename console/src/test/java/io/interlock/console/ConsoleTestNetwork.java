package io.interlock.console;

import io.interlock.console.tables.ConfirmedNetworkTables;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.Drain;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FlowRoute;
import io.interlock.records.Group;
import io.interlock.records.Link;
import io.interlock.records.Meter;
import io.interlock.records.PathRate;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.update.Discipline;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Plan;
import io.interlock.records.update.RoutingMemo;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Codec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** A diamond A-B-D, A-C-D of 100 Mbit/s links with E behind D, and entries for its switches. */
public final class ConsoleTestNetwork {
  public static final int EDGE = 1;

  private final List<SpecificRecord> rows = new ArrayList<>();

  /** With some cables, such as "AB", cut. Switch A has 10.0.1.0/24, and so on. */
  public static Network network(List<Drain> drains, String... cut) {
    List<Switch> switches =
        Stream.of("A", "B", "C", "D", "E")
            .map(
                id ->
                    Switch.newBuilder()
                        .setId(id)
                        .setEdgePort(EDGE)
                        .setPrefixes(List.of(prefix(id)))
                        .build())
            .toList();
    List<Link> links = new ArrayList<>();
    for (String cable : List.of("AB", "AC", "BD", "CD", "DE")) {
      String one = cable.substring(0, 1);
      String other = cable.substring(1);
      boolean up = !List.of(cut).contains(cable);
      links.add(new Link(one, other, 100.0, 1.0, null, true, up, toward(other), toward(one)));
      links.add(new Link(other, one, 100.0, 1.0, null, true, up, toward(one), toward(other)));
    }
    return new Network(new Topology(switches, links), drains);
  }

  /** Of a switch such as "B", or a link such as "AB". */
  public static Drain drain(String ends) {
    return new Drain(
        ends.substring(0, 1), ends.length() == 1 ? null : ends.substring(1), true, false);
  }

  /** A flow from A to D, on a path such as "ABD" or on none. */
  public static FlowRoute flow(String id, double mbps, String path) {
    List<PathRate> paths =
        path.isEmpty() ? List.of() : List.of(new PathRate(List.of(path.split("", 0)), mbps));
    return FlowRoute.newBuilder()
        .setId(id)
        .setSrc("A")
        .setDst("D")
        .setDemandMbps(mbps)
        .setPaths(paths)
        .build();
  }

  public static int toward(String id) {
    return id.charAt(0) - 'A' + 2;
  }

  private static String prefix(String id) {
    return "10.0." + (toward(id) - 1) + ".0/24";
  }

  public static FieldMatch to(String id) {
    return FieldMatches.prefix(Field.IPV4_DST, prefix(id));
  }

  public static FieldMatch fromEdge() {
    return FieldMatches.exact(Field.IN_PORT, EDGE);
  }

  public static Action act(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }

  public static Action output(String next) {
    return act(ActionKind.OUTPUT, toward(next));
  }

  public ConsoleTestNetwork rule(
      String at, String owner, int table, List<FieldMatch> match, Action... actions) {
    rows.add(new HeldEntry(at, owner, new Rule(table, 10, match, List.of(actions), 0)));
    return this;
  }

  public ConsoleTestNetwork transit(String at, String owner, int tag, Action... actions) {
    return rule(
        at, owner, TableLayout.TRANSIT, List.of(FieldMatches.exact(Field.TAG, tag)), actions);
  }

  /** Fallback rules toward a switch along a path such as "ABD". The last one delivers. */
  public ConsoleTestNetwork fallback(String dst, String path) {
    for (int hop = 0; hop < path.length(); hop++) {
      Action out =
          hop + 1 == path.length() ? act(ActionKind.OUTPUT, EDGE) : output(path.substring(hop + 1));
      rule(path.substring(hop, hop + 1), "routing", TableLayout.FALLBACK, List.of(to(dst)), out);
    }
    return this;
  }

  /** The flow "video" from A to D, metered at 40 Mbit/s: three parts by B, and one by C. */
  public ConsoleTestNetwork splitFlow() {
    List<Bucket> buckets =
        List.of(
            new Bucket(3, toward("B"), List.of(act(ActionKind.PUSH_TAG, 16), output("B"))),
            new Bucket(1, toward("C"), List.of(act(ActionKind.PUSH_TAG, 17), output("C"))));
    rows.add(new HeldEntry("A", "routing", new Group(7, buckets)));
    rows.add(new HeldEntry("A", "routing", new Meter(7, 40.0)));
    FlowNote note = new FlowNote("video", "A", "D", null, 7, 0, 0, true, 50.0, true);
    byte[] memo = Codec.encode(new RoutingMemo(List.of(), List.of(note), List.of()));
    rows.add(
        new Plan(
            "routing",
            0L,
            List.of(),
            List.of(),
            List.of(),
            List.of(),
            Discipline.GUARDED,
            null,
            null,
            ByteBuffer.wrap(memo),
            0,
            0.0,
            false));
    Action[] deliver = {act(ActionKind.POP_TAG, 0), act(ActionKind.OUTPUT, EDGE)};
    return rule(
            "A",
            "routing",
            TableLayout.INGRESS,
            List.of(fromEdge(), to("D")),
            act(ActionKind.METER, 7),
            act(ActionKind.GROUP, 7))
        .transit("B", "routing", 16, output("D"))
        .transit("C", "routing", 17, output("D"))
        .transit("D", "routing", 16, deliver)
        .transit("D", "routing", 17, deliver);
  }

  public ConfirmedNetworkTables tables() {
    return new ConfirmedNetworkTables(rows);
  }
}
