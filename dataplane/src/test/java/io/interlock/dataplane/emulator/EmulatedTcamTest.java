package io.interlock.dataplane.emulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.Field;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EmulatedTcamTest {
  private static final Switch MODEL = Switch.newBuilder().setId("A").build();

  private final EmulatedTcam tcam = new EmulatedTcam(List.of());

  @Test
  void insertsAtOnePriorityTakeTheMeasuredTime() {
    for (int host = 0; host < 600; host++) {
      assertThat(insert(7, host)).isEqualTo(3.3);
    }
  }

  @Test
  void theSixHundredthInsertAtRandomPrioritiesTakesTheMeasuredTime() {
    Random random = new Random(1);
    double[] timesMs =
        IntStream.range(0, 700).mapToDouble(n -> insert(1 + random.nextInt(65_535), n)).toArray();

    assertThat(IntStream.range(500, 700).mapToDouble(n -> timesMs[n]).average().orElseThrow())
        .isCloseTo(18, within(1.5));
  }

  @Test
  void writingAHeldRuleAgainIsAModify() {
    insert(7, 1);

    assertThat(insert(7, 1)).isEqualTo(11);
  }

  @Test
  void anInsertShiftsEntriesOnlyAsFarAsTheNearestHole() {
    IntStream.range(0, 100).forEach(n -> insert(1000 - 2 * n, n));
    tcam.write(List.of(new Write(true, rule(1000, 0))), MODEL);

    assertThat(insert(995, 100)).isCloseTo(3.3 + 2 * 0.049, within(1e-9));
    assertThat(insert(1001, 101)).isCloseTo(3.3 + 100 * 0.049, within(1e-9));
  }

  private double insert(int priority, int host) {
    return tcam.write(List.of(new Write(false, rule(priority, host))), MODEL);
  }

  private static Rule rule(int priority, int host) {
    return new Rule(
        TableLayout.ACCESS,
        priority,
        List.of(FieldMatches.exact(Field.IPV4_DST, host)),
        List.of(),
        0);
  }
}
