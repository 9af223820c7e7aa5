package io.interlock.update.tcam;

import static io.interlock.update.tcam.VerifyingTcamSimulator.edited;
import static io.interlock.update.tcam.VerifyingTcamSimulator.rule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.OperationKind;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class TcamBatchPlannerTest {
  private static final int ROOMY = 65_535;
  private static final TcamRule LEFT = rule(0, 3, 0, 7, 1);
  private static final TcamRule RIGHT = rule(4, 7, 0, 7, 2);
  private static final TcamRule TOP = rule(0, 7, 0, 3, 3);
  private static final TcamRule REST = rule(0, 7, 0, 7, 4);

  @ParameterizedTest
  @EnumSource
  void everyMethodReachesTheTargetAndCountsItsWrites(TcamUpdateAlgorithm method) {
    for (int seed = 0; seed < 400; seed++) {
      Random random = new Random(seed);
      List<FiveTupleRanges> old = matchesOf(edited(List.of(), random.nextInt(150), 60, random));
      List<FiveTupleRanges> target =
          matchesOf(edited(withoutActions(old), random.nextInt(30), 60, random));
      boolean hitless = seed % 2 == 0;
      TcamUpdateAlgorithm.PlannedBatch result = method.plan(old, target, hitless);
      VerifyingTcamSimulator tcam = new VerifyingTcamSimulator(ROOMY);
      for (int line = 0; line < old.size(); line++) {
        tcam.load(result.installed().get(line), withoutActions(old).get(line));
      }

      int writes = tcam.apply(result.batch().operations(), withoutActions(target), hitless);

      assertThat(tcam.holds(withoutActions(target))).as("seed %d", seed).isTrue();
      assertThat(writes).as("seed %d", seed).isEqualTo(result.batch().writes());
      if (method == TcamUpdateAlgorithm.BRUS_MM && !hitless) {
        assertThat(TcamUpdateAlgorithm.BEST.plan(old, target, false).batch().writes())
            .isLessThanOrEqualTo(writes);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {ROOMY, 50, 42})
  void successiveBatchesStayRightAndNeverShiftAnEntry(int capacity) {
    Random random = new Random(capacity);
    VerifyingTcamSimulator tcam = new VerifyingTcamSimulator(capacity);
    List<TcamRule> list = List.of();
    int refused = 0;
    for (int number = 0; number < 1000; number++) {
      List<TcamRule> target = edited(list, random.nextInt(16), 40, random);
      boolean hitless = number % 5 != 0;
      try {
        TcamUpdateBatch batch = TcamBatchPlanner.plan(tcam.table, target, capacity, hitless);
        assertThat(tcam.apply(batch.operations(), target, hitless)).isEqualTo(batch.writes());
        list = target;
      } catch (BadInputException full) {
        assertThat(hitless && capacity != ROOMY).as("batch %d is refused", number).isTrue();
        refused++;
      }
      assertThat(tcam.holds(list)).as("batch %d", number).isTrue();
    }
    assertThat(refused).isLessThan(500);
  }

  @Test
  void aBatchThatIsCutShortCanBeFinishedFromTheTable() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      List<TcamRule> old = edited(List.of(), 120, 40, random);
      List<TcamRule> target = edited(old, 20, 50, random);
      VerifyingTcamSimulator tcam = loaded(ROOMY, old);
      List<TcamUpdateBatch.EntryOperation> first =
          TcamBatchPlanner.plan(tcam.table, target, ROOMY, true).operations();
      tcam.apply(first.subList(0, random.nextInt(first.size() + 1)), target, true);

      tcam.apply(TcamBatchPlanner.plan(tcam.table, target, ROOMY, true).operations(), target, true);

      assertThat(tcam.holds(target)).as("seed %d", seed).isTrue();
    }
  }

  @Test
  void swappingRulesThatDoNotOverlapCostsNothing() {
    assertThat(change(3, List.of(LEFT, RIGHT, REST), List.of(RIGHT, LEFT, REST)).operations())
        .isEmpty();
  }

  @Test
  void aChangedActionIsOneModifyEvenInAFullTable() {
    TcamRule other = new TcamRule(LEFT.ranges(), TOP.actions());

    assertThat(change(2, List.of(LEFT, REST), List.of(other, REST)).operations())
        .containsExactly(new TcamUpdateBatch.EntryOperation(OperationKind.MODIFY, other, 65_535));
  }

  @Test
  void aRuleGetsInWhereNoPriorityIsFree() {
    assertThat(change(3, List.of(LEFT, REST), List.of(LEFT, TOP, REST)).writes()).isEqualTo(2);
  }

  @Test
  void aFullTableTakesARuleThatDoesNotOverlapTheOneThatItReplaces() {
    assertThat(change(2, List.of(LEFT, REST), List.of(RIGHT, REST)).writes()).isEqualTo(1);
  }

  @Test
  void aFullTableRefusesToOpenAGapUnlessAllowedTo() {
    VerifyingTcamSimulator tcam = loaded(2, List.of(LEFT, REST));

    assertThatThrownBy(() -> TcamBatchPlanner.plan(tcam.table, List.of(TOP, REST), 2, true))
        .hasMessageContaining("--allow-transient");
    TcamUpdateBatch batch = TcamBatchPlanner.plan(tcam.table, List.of(TOP, REST), 2, false);
    assertThatThrownBy(() -> tcam.apply(batch.operations(), List.of(TOP, REST), true))
        .hasMessageContaining("neither verdict");
  }

  @Test
  void aListThatCannotFitIsRefused() {
    assertThatThrownBy(() -> change(2, List.of(LEFT), List.of(LEFT, TOP, REST)))
        .hasMessage("the list takes 3 entries, and there is room for 2");
  }

  @Test
  void theIndexFindsJustTheRulesThatOverlap() {
    Random random = new Random(1);
    List<TcamRule> rules = new ArrayList<>();
    for (int count = 0; count < 700; count++) {
      int left = random.nextInt(5000);
      int top = random.nextInt(5000);
      rules.add(rule(left, left + random.nextInt(900), top, top + random.nextInt(900), 0));
    }
    TcamOverlapIndex index =
        new TcamOverlapIndex(new TcamMatchBounds(rules), IntStream.range(0, 700).toArray());
    for (int rule = 0; rule < rules.size(); rule++) {
      FiveTupleRanges ranges = rules.get(rule).ranges();
      List<Integer> found = new ArrayList<>();
      index.forEach(rule, rule, TcamOverlapIndex.UP, other -> true, place -> found.add(0, place));
      index.forEach(rule, rule - 1, TcamOverlapIndex.DOWN, other -> true, found::add);

      assertThat(found)
          .isEqualTo(
              IntStream.range(0, 700)
                  .filter(r -> VerifyingTcamSimulator.overlap(rules.get(r).ranges(), ranges))
                  .boxed()
                  .toList());
    }
  }

  private static TcamUpdateBatch change(int capacity, List<TcamRule> old, List<TcamRule> target) {
    VerifyingTcamSimulator tcam = loaded(capacity, old);
    TcamUpdateBatch batch = TcamBatchPlanner.plan(tcam.table, target, capacity, true);
    tcam.apply(batch.operations(), target, true);
    assertThat(tcam.holds(target)).isTrue();
    return batch;
  }

  private static VerifyingTcamSimulator loaded(int capacity, List<TcamRule> list) {
    VerifyingTcamSimulator tcam = new VerifyingTcamSimulator(capacity);
    tcam.apply(TcamBatchPlanner.plan(tcam.table, list, capacity, true).operations(), list, true);
    return tcam;
  }

  private static List<FiveTupleRanges> matchesOf(List<TcamRule> rules) {
    return rules.stream().map(TcamRule::ranges).toList();
  }

  private static List<TcamRule> withoutActions(List<FiveTupleRanges> matches) {
    return matches.stream().map(ranges -> new TcamRule(ranges, List.of())).toList();
  }
}
