package io.interlock.console.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

class PrometheusEventMetricsTest {
  @Test
  void countsFailuresFromZeroSoThatTheFirstOfAnyOwnerRaisesTheAlert() {
    MeterRegistry registry = new SimpleMeterRegistry();

    new PrometheusEventMetrics(registry).onNetworkFound("core");

    assertThat(registry.get("interlock.updates").tag("outcome", "failed").counters())
        .allMatch(counter -> counter.count() == 0)
        .map(counter -> counter.getId().getTag("owner"))
        .containsExactlyInAnyOrder("routing", "policy");
  }
}
