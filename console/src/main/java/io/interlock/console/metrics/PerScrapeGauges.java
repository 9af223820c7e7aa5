package io.interlock.console.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Gauges that are all set afresh for each scrape, so that the series of a removed link or switch
 * disappears.
 */
final class PerScrapeGauges {
  private record Family(MultiGauge gauge, List<MultiGauge.Row<?>> rows) {}

  private final MeterRegistry registry;
  private final Map<String, Family> families = new HashMap<>();

  PerScrapeGauges(MeterRegistry registry) {
    this.registry = registry;
  }

  void set(String name, String help, Tags tags, double value) {
    families
        .computeIfAbsent(
            name,
            unused ->
                new Family(
                    MultiGauge.builder("interlock." + name).description(help).register(registry),
                    new ArrayList<>()))
        .rows()
        .add(MultiGauge.Row.of(tags, value));
  }

  void set(String name, String help, Tags tags, boolean value) {
    set(name, help, tags, value ? 1 : 0);
  }

  /** Replaces what was published before with what has been set since. */
  void publish() {
    for (Family family : families.values()) {
      family.gauge().register(family.rows(), true);
      family.rows().clear();
    }
  }
}
