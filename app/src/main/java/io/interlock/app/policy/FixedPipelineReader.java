package io.interlock.app.policy;

import io.interlock.ingest.text.JsonDocument;
import io.interlock.ingest.text.JsonValue;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.pipeline.FixedPipeline;
import java.util.ArrayList;
import java.util.List;

/** Reads the JSON description of a fixed pipeline. */
final class FixedPipelineReader {
  private static final List<String> KEYS =
      List.of("name", "match", "reads", "maxRules", "registerBits", "next", "output");

  private FixedPipelineReader() {}

  static FixedPipeline read(String text) {
    List<FixedPipeline.Slot> tables = new ArrayList<>();
    new JsonDocument(text).forEach("tables", table -> tables.add(slotOf(table)));
    return new FixedPipeline(tables);
  }

  private static FixedPipeline.Slot slotOf(JsonValue table) {
    for (JsonValue field : table.fields()) {
      if (KEYS.stream().noneMatch(key -> JsonValue.sameKey(key, field.key()))) {
        throw field.error("a table has only " + String.join(", ", KEYS));
      }
    }
    return new FixedPipeline.Slot(
        table.get("name").required().text(),
        table.get("match").elements().stream().map(FixedPipelineReader::fieldOf).toList(),
        table.get("reads").elements().stream().map(JsonValue::text).toList(),
        table.get("maxRules").required().whole(),
        table.get("registerBits").map(JsonValue::integer).orElse(0),
        table.get("next").elements().stream().map(JsonValue::text).distinct().toList(),
        table.get("output").flag(false));
  }

  private static PacketField fieldOf(JsonValue name) {
    return PacketField.named(name.text().strip())
        .orElseThrow(() -> name.error(PacketField.unknown(name.text())));
  }
}
