package io.interlock.app.policy;

import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline;
import java.util.ArrayList;
import java.util.List;

/** Reads the JSON description of a fixed pipeline. */
final class SwitchPipelineFileReader {
  private static final List<String> KEYS =
      List.of("name", "match", "reads", "maxRules", "registerBits", "next", "output");

  private SwitchPipelineFileReader() {}

  static FixedSwitchPipeline read(String text) {
    List<FixedSwitchPipeline.TableSpec> tables = new ArrayList<>();
    new JsonFileParser(text).forEach("tables", table -> tables.add(slotOf(table)));
    return new FixedSwitchPipeline(tables);
  }

  private static FixedSwitchPipeline.TableSpec slotOf(LocatedJsonValue table) {
    for (LocatedJsonValue field : table.fields()) {
      if (KEYS.stream().noneMatch(key -> LocatedJsonValue.sameKey(key, field.key()))) {
        throw field.error("a table has only " + String.join(", ", KEYS));
      }
    }
    return new FixedSwitchPipeline.TableSpec(
        table.get("name").required().text(),
        table.get("match").elements().stream().map(SwitchPipelineFileReader::fieldOf).toList(),
        table.get("reads").elements().stream().map(LocatedJsonValue::text).toList(),
        table.get("maxRules").required().wholeNumber(),
        table.get("registerBits").map(LocatedJsonValue::integer).orElse(0),
        table.get("next").elements().stream().map(LocatedJsonValue::text).distinct().toList(),
        table.get("output").flag(false));
  }

  private static PacketField fieldOf(LocatedJsonValue name) {
    return PacketField.named(name.text().strip())
        .orElseThrow(() -> name.error(PacketField.unknown(name.text())));
  }
}
