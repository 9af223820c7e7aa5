package io.interlock.dataplane.checker;

import static io.interlock.dataplane.DataplaneTestNetwork.act;
import static io.interlock.dataplane.DataplaneTestNetwork.bucket;
import static io.interlock.dataplane.DataplaneTestNetwork.diamond;
import static io.interlock.dataplane.DataplaneTestNetwork.group;
import static io.interlock.dataplane.DataplaneTestNetwork.ingress;
import static io.interlock.dataplane.DataplaneTestNetwork.lastHop;
import static io.interlock.dataplane.DataplaneTestNetwork.output;
import static io.interlock.dataplane.DataplaneTestNetwork.put;
import static io.interlock.dataplane.DataplaneTestNetwork.transit;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.ActionKind;
import io.interlock.records.Conditions;
import io.interlock.records.Group;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.NetworkView;
import io.interlock.records.OfferedFlow;
import io.interlock.records.Outcome;
import io.interlock.records.OutsideHarm;
import io.interlock.records.PathRate;
import io.interlock.records.TableChange;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.Violation;
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Codec;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;

/**
 * Two flows go to D: one from A, which starts on A-B-D, and one from C, which starts on C-D. Every
 * entry also goes to a checker freshly restored from the rows, which must decide the same.
 */
abstract class CheckedDiamond {
  static final Group A_VIA_B = group(1, bucket(1, 1, "B"));
  static final Group A_VIA_C = group(1, bucket(1, 2, "C"));
  static final Group C_DIRECT = group(1, bucket(1, 2, "D"));
  static final Group C_VIA_B = group(1, bucket(1, 1, "B"));

  final Decider checker = DataplaneCheckerStage.STAGE.start();
  final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  final List<Violation> violations = new ArrayList<>();
  final List<OutsideHarm> harm = new ArrayList<>();
  NetworkView view = diamond(1);
  long conditions;
  List<Long> inFlight = List.of();

  @BeforeEach
  void installTunnels() {
    plan(flow("ABD", 6), flow("CD", 6));
    write("D", put(lastHop(1)), put(lastHop(2)));
    write("B", put(transit(1, output("D"))));
    write("C", put(transit(2, output("D"))));
    write("A", put(A_VIA_B), put(ingress("D", act(ActionKind.GROUP, 1))));
    write("C", put(C_DIRECT), put(ingress("D", act(ActionKind.GROUP, 1))));
    assertThat(violations).isEmpty();
  }

  static PathRate path(String nodes, double rateMbps) {
    return new PathRate(nodes.chars().mapToObj(Character::toString).toList(), rateMbps);
  }

  static OfferedFlow flow(String target, double demandMbps) {
    String src = target.substring(0, 1);
    return new OfferedFlow(src, src, "D", demandMbps, List.of(), List.of(path(target, demandMbps)));
  }

  void plan(OfferedFlow... flows) {
    feed(new Conditions(++conditions, view, List.of(flows), conditions, inFlight, false));
  }

  void write(String switchId, Write... writes) {
    for (Write write : writes) {
      feed(new TableChange(switchId, 1L, conditions, write));
    }
  }

  List<String> details() {
    return violations.stream().map(Violation::getDetail).toList();
  }

  static UpdateReport completed(String owner, long target) {
    UpdateTotals totals = new UpdateTotals(0L, 0L, 0L, 0L, 0L);
    return new UpdateReport(
        1L,
        owner,
        target,
        0L,
        0L,
        0L,
        "",
        Outcome.COMPLETED,
        null,
        0L,
        0L,
        0L,
        0,
        0,
        List.of(),
        0.0,
        0.0,
        totals,
        List.of());
  }

  List<ViolationKind> kinds() {
    return violations.stream().map(Violation::getKind).toList();
  }

  Inspection inspect() {
    return feed(new InspectionRequest(1L)).outputs(Inspection.class).get(0);
  }

  Decision feed(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(0, 0, event);
    Decision again =
        DataplaneCheckerStage.STAGE.restorer().apply(new TreeMap<>(rows)).decide(entry);
    Decision decision = checker.decide(entry);
    assertThat(again.outputs()).isEqualTo(decision.outputs());
    assertThat(again.changes()).isEqualTo(decision.changes());
    assertThat(decision.rejections()).isEmpty();
    for (Decision.RowChange change : decision.changes()) {
      SpecificRecord value = change.value();
      rows.compute(
          change.key(), (key, old) -> value == null ? null : Codec.decode(Codec.encode(value)));
    }
    violations.addAll(decision.outputs(Violation.class));
    harm.addAll(decision.outputs(OutsideHarm.class));
    return decision;
  }
}
