package io.interlock.bench.tcam;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.interlock.records.Field;
import io.interlock.update.tcam.FiveTupleRanges;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** One TCAM table over many successive batches of changes. */
class AccessListChurnTest {
  private static final List<Field> TRACE_COLUMNS =
      List.of(Field.IPV4_SRC, Field.IPV4_DST, Field.SRC_PORT, Field.DST_PORT, Field.PROTOCOL);

  @Test
  void theCostOfABatchDoesNotCreepUp() {
    List<Double> cost =
        new TcamMethodComparison("fw", SyntheticAccessLists.FW.generate(300, 1), 1)
            .applySuccessiveBatches(1000)
            .writesPerInsert();

    assertThat(cost.get(4)).isLessThan(1.1 * cost.get(0));
  }

  @ParameterizedTest
  @CsvSource({
    "acl1_100, 1000",
    "fw1_100, 1000",
    "ipc1_100, 1000",
    "acl1_1K, 1000",
    "fw1_1K, 100",
    "ipc1_1K, 100"
  })
  void afterManyBatchesTheTableClassifiesTheClassBenchTrace(String name, int batches)
      throws IOException {
    ClassBenchRuleSet file =
        ClassBenchRuleSet.parse(Files.readString(classBenchFile(name)), n -> {});
    int changes = file.boxes().size() / 20;
    AccessListChurn churn = new AccessListChurn(file.boxes(), changes, 1);
    for (int batch = 0; batch < batches; batch++) {
      churn.install();
      churn.change(changes, changes);
    }
    churn.change(changes, 0);
    churn.install();

    List<FiveTupleRanges> table = churn.installed();
    for (String line : Files.readAllLines(classBenchFile(name + "_trace"))) {
      String[] columns = line.strip().split("\\s+", -1);
      FiveTupleRanges packet = FiveTupleRanges.ALL;
      for (int column = 0; column < TRACE_COLUMNS.size(); column++) {
        long value = Long.parseLong(columns[column]);
        packet = packet.with(TRACE_COLUMNS.get(column), value, value);
      }
      assertThat(table.stream().filter(matching(packet)).findFirst().map(file.lines()::get))
          .as(line)
          .contains(Integer.parseInt(columns[columns.length - 1]));
    }
  }

  /** A file of the public data sets. Without them the test is reported as skipped. */
  private static Path classBenchFile(String name) {
    String folder = System.getProperty("interlock.data", "");
    assumeTrue(!folder.isEmpty(), "needs -Dinterlock.data");
    return Path.of(folder, "classbench/song", name);
  }

  private static Predicate<FiveTupleRanges> matching(FiveTupleRanges packet) {
    return rule ->
        FiveTupleRanges.FIELDS.stream()
            .allMatch(
                field ->
                    rule.low(field) <= packet.low(field) && packet.low(field) <= rule.high(field));
  }
}
