package io.interlock.ingest.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EndpointPairTest {
  @Test
  void hashesPairsOfNumberedNamesApart() {
    int pairs = 400 * 400;
    IntStream hashes =
        IntStream.range(0, pairs)
            .map(n -> new EndpointPair("r" + n / 400, "r" + n % 400).hashCode());

    assertThat(hashes.distinct().count()).isGreaterThan(pairs * 99L / 100);
  }
}
