package io.interlock.console.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Optional;
import org.junit.jupiter.api.Test;

class CheckerCoverageTest {
  private final CheckerCoverage coverage = new CheckerCoverage(0);

  @Test
  void aNetworkIsCheckedOnlyWhileACheckerGetsThroughItsWrites() {
    coverage.onJournalEntry(7, true, 10_000);
    coverage.onAcknowledgedWrite(10_010);

    assertThat(coverage.gap(Optional.empty(), 11_000)).contains("no checker stage is running");
    assertThat(coverage.gap(Optional.of(7L), 11_000)).isEmpty();
    assertThat(coverage.gap(Optional.of(7L), 50_000)).contains("the checker has fallen behind");
    assertThat(coverage.gap(Optional.of(8L), 90_000)).isEmpty();
  }

  @Test
  void aNetworkIsNotCheckedForSomeMinutesAfterAWriteWasSetAside() {
    coverage.onSetAside(10_000);

    assertThat(coverage.gap(Optional.of(8L), 300_000)).contains("the checker set writes aside");
    assertThat(coverage.gap(Optional.of(8L), 700_000)).isEmpty();
  }

  @Test
  void writesThatNeverReachTheCheckerAreNotChecked() {
    coverage.onAcknowledgedWrite(10_000);

    assertThat(coverage.gap(Optional.of(0L), 20_000))
        .get()
        .asString()
        .contains("does not give its writes");
  }
}
