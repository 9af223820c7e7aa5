package io.interlock.schemas.wire;

import io.interlock.records.AccessRecords;
import io.interlock.records.ControlRecords;
import io.interlock.records.InputRecords;
import io.interlock.records.InspectionRecords;
import io.interlock.records.JournalRecords;
import io.interlock.records.PlanningRecords;
import io.interlock.records.SubscriptionRecords;
import io.interlock.records.SwitchingRecords;
import io.interlock.records.UpdateRecords;
import io.interlock.records.checker.CheckerStateRecords;
import io.interlock.records.ingest.IngestStateRecords;
import io.interlock.records.journal.JournalStateRecords;
import io.interlock.records.multicast.SubscriptionStateRecords;
import io.interlock.records.program.ProgramStateRecords;
import io.interlock.records.te.PlannerStateRecords;
import io.interlock.records.update.UpdateStateRecords;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.Protocol;
import org.apache.avro.Schema;

/** Every record type of this build. Each IDL file that no other imports is listed here. */
public final class RecordTypes {
  private static final List<Protocol> PROTOCOLS =
      List.of(
          AccessRecords.PROTOCOL,
          CheckerStateRecords.PROTOCOL,
          ControlRecords.PROTOCOL,
          IngestStateRecords.PROTOCOL,
          InputRecords.PROTOCOL,
          InspectionRecords.PROTOCOL,
          JournalRecords.PROTOCOL,
          JournalStateRecords.PROTOCOL,
          PlannerStateRecords.PROTOCOL,
          PlanningRecords.PROTOCOL,
          ProgramStateRecords.PROTOCOL,
          SubscriptionRecords.PROTOCOL,
          SubscriptionStateRecords.PROTOCOL,
          SwitchingRecords.PROTOCOL,
          UpdateRecords.PROTOCOL,
          UpdateStateRecords.PROTOCOL);

  private RecordTypes() {}

  /** The record schemas, by full name. */
  public static Map<String, Schema> current() {
    Map<String, Schema> schemas = new TreeMap<>();
    for (Protocol protocol : PROTOCOLS) {
      for (Schema schema : protocol.getTypes()) {
        if (schema.getType() == Schema.Type.RECORD) {
          schemas.put(schema.getFullName(), schema);
        }
      }
    }
    return schemas;
  }
}
