package io.interlock.dataplane.emulator;

import static io.interlock.dataplane.DataplaneTestNetwork.EDGE;
import static io.interlock.dataplane.DataplaneTestNetwork.act;
import static io.interlock.dataplane.DataplaneTestNetwork.bucket;
import static io.interlock.dataplane.DataplaneTestNetwork.delete;
import static io.interlock.dataplane.DataplaneTestNetwork.diamond;
import static io.interlock.dataplane.DataplaneTestNetwork.fallback;
import static io.interlock.dataplane.DataplaneTestNetwork.group;
import static io.interlock.dataplane.DataplaneTestNetwork.ingress;
import static io.interlock.dataplane.DataplaneTestNetwork.lastHop;
import static io.interlock.dataplane.DataplaneTestNetwork.output;
import static io.interlock.dataplane.DataplaneTestNetwork.put;
import static io.interlock.dataplane.DataplaneTestNetwork.rule;
import static io.interlock.dataplane.DataplaneTestNetwork.to;
import static io.interlock.dataplane.DataplaneTestNetwork.transit;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.interlock.dataplane.emulator.TracedPath.Fate;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.RefusalKind;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class EmulatedSwitchTablesTest {
  private static final PacketHeaders TO_D = PacketHeaders.BLANK.with(Field.IPV4_DST, "10.0.4.9");

  private final Map<String, EmulatedSwitchTables> tables = new HashMap<>();

  @Test
  void splitsByWeightAndFailsOverToLiveBuckets() {
    install("A", group(1, bucket(3, 1, "B"), bucket(1, 2, "C")));
    install("A", ingress("D", act(ActionKind.GROUP, 1)));
    install("B", transit(1, output("D")));
    install("C", transit(2, output("D")));
    install("D", lastHop(1), lastHop(2));

    assertThat(send())
        .extracting(TracedPath::nodes, TracedPath::fate, TracedPath::share)
        .containsExactly(
            tuple(List.of("A", "B", "D"), Fate.DELIVERED, 0.75),
            tuple(List.of("A", "C", "D"), Fate.DELIVERED, 0.25));
    assertThat(send("AB"))
        .extracting(TracedPath::nodes, TracedPath::share)
        .containsExactly(tuple(List.of("A", "C", "D"), 1.0));
    assertThat(send("AB", "AC")).extracting(TracedPath::fate).containsExactly(Fate.DEAD_END);
  }

  @Test
  void copiesAPacketAsItIsAtEachOutput() {
    Action mark = new Action(ActionKind.SET_FIELD, 7L, Field.DSCP);
    install("A", rule(2, 1, List.of(to("D")), output("B"), mark, output("C")));
    install("B", fallback("D", act(ActionKind.OUTPUT, EDGE)));
    install("C", fallback("D", act(ActionKind.OUTPUT, EDGE)));

    assertThat(send())
        .extracting(TracedPath::lastSwitch, path -> path.packet().get(Field.DSCP))
        .containsExactly(tuple("B", 0L), tuple("C", 7L));
  }

  @Test
  void tellsMissesDenialsAndLoopsApart() {
    assertThat(send()).extracting(TracedPath::fate).containsExactly(Fate.MISSED);
    install("A", fallback("D", output("B")));
    install("B", fallback("D", output("A")));
    assertThat(send()).extracting(TracedPath::fate).containsExactly(Fate.LOOPED);
    install("A", rule(1, 1, List.of(to("D"))));
    assertThat(send()).extracting(TracedPath::fate).containsExactly(Fate.DENIED);
  }

  @Test
  void aFullTableStillTakesReplacementsAndOtherTablesEntries() {
    on("A").limit(TableLayout.TRANSIT, 1);
    install("A", transit(1, output("B")), transit(1, output("C")), fallback("D", output("B")));

    assertThat(on("A").apply(put(transit(2, output("B")))))
        .isInstanceOfSatisfying(
            EmulatedSwitchTables.Refused.class,
            refused -> assertThat(refused.kind()).isEqualTo(RefusalKind.TABLE_FULL));
  }

  @Test
  void refusesMalformedRules() {
    for (Rule bad :
        List.of(
            rule(99, 1, List.of()),
            rule(1, 0, List.of()),
            rule(1, 1, List.of(to("D"), FieldMatches.exact(Field.TAG, 0))),
            rule(1, 1, List.of(new FieldMatch(Field.DSCP, 64L, 63L))),
            rule(2, 1, List.of(), act(ActionKind.GOTO_TABLE, 2)),
            rule(1, 1, List.of(), act(ActionKind.SET_FIELD, 2)))) {
      assertThat(on("A").apply(put(bad))).isInstanceOf(EmulatedSwitchTables.Refused.class);
    }
    assertThat(on("A").snapshot().getRules()).isEmpty();
  }

  @Test
  void looksUpAsALinearSearchWould() {
    Random random = new Random(1);
    List<Rule> held = new ArrayList<>();
    for (int priority = 1; priority <= 2000; priority++) {
      List<FieldMatch> match =
          List.of(
              FieldMatches.masked(Field.DSCP, random.nextInt(64), random.nextInt(64) | 0x33),
              FieldMatches.masked(Field.DST_PORT, random.nextInt(16), random.nextInt(16)));
      held.add(rule(1, priority, match));
      install("A", held.get(held.size() - 1));
      if (random.nextInt(3) == 0) {
        on("A").apply(delete(held.remove(random.nextInt(held.size()))));
      }
      PacketHeaders packet =
          PacketHeaders.BLANK
              .with(Field.DSCP, random.nextInt(64))
              .with(Field.DST_PORT, random.nextInt(16));
      Rule expected =
          held.stream()
              .filter(rule -> packet.adjustedTo(rule.getMatch()).equals(packet))
              .max(Comparator.comparing(Rule::getPriority))
              .orElse(null);
      assertThat(on("A").lookup(1, packet)).isSameAs(expected);
    }
  }

  private EmulatedSwitchTables on(String id) {
    return tables.computeIfAbsent(id, unused -> new EmulatedSwitchTables());
  }

  private void install(String id, TableEntry... entries) {
    for (TableEntry entry : entries) {
      assertThat(on(id).apply(put(entry))).isInstanceOf(EmulatedSwitchTables.Applied.class);
    }
  }

  private List<TracedPath> send(String... cut) {
    return new PacketTracer(new Network(diamond(1, cut).getTopology()), this::on).send("A", TO_D);
  }
}
