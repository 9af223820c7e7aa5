package io.interlock.ingest.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.interlock.ingest.model.ImportNotices;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.JsonDocument;
import io.interlock.ingest.text.JsonValue;
import io.interlock.ingest.text.Place;
import io.interlock.ingest.text.Spelling;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.Times;
import io.interlock.ingest.text.Unit;
import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.LinkEvent;
import io.interlock.records.PortEvent;
import io.interlock.records.SwitchEvent;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import java.util.List;
import java.util.OptionalDouble;
import org.apache.avro.specific.SpecificRecord;

/**
 * Parses the ingest stage's input records from plain JSON, so that a shell script can write them.
 * The fields that are present show which record it is.
 */
public final class JsonEvents {
  private JsonEvents() {}

  /** Converts a JSON message to Avro. Any other message is returned unchanged. */
  public static byte[] toAvro(byte[] value, long nowMs, OptionalDouble defaultCapacityMbps) {
    String start = new String(value, 0, Math.min(value.length, 64), UTF_8).replace("\uFEFF", "");
    return start.strip().matches("(?s)[{\\[].*")
        ? Codec.encode(parse(value, nowMs, defaultCapacityMbps))
        : value;
  }

  /** Parses one event. If it has no time, it gets {@code nowMs}. */
  public static SpecificRecord parse(byte[] value, long nowMs) {
    return parse(value, nowMs, OptionalDouble.empty());
  }

  private static SpecificRecord parse(
      byte[] value, long nowMs, OptionalDouble defaultCapacityMbps) {
    List<JsonValue> values = JsonDocument.parseMessage(value);
    if (values.size() != 1) {
      throw new BadInputException("expected one JSON object, but found " + values.size());
    }
    JsonValue json = values.get(0);
    long timeMs =
        json.get("timeMs")
            .map(JsonValue::whole)
            .or(() -> json.get("time").map(time -> Times.ALONE.parseMs(time.text(), time)))
            .orElse(nowMs);
    if (json.get("switches").isPresent()) {
      String text = new String(value, UTF_8).replace("\uFEFF", "");
      FileImportContext context =
          new FileImportContext(text, Spelling.DETECT, defaultCapacityMbps, new ImportNotices());
      return new InterlockJsonReader(new JsonDocument(text), context).inventory();
    }
    if (json.get("flows").isPresent()) {
      return new TrafficMatrix(
          timeMs,
          json.get("part").map(JsonValue::integer).orElse(0),
          json.get("parts").map(JsonValue::integer).orElse(1),
          json.get("flows").elements().stream().map(InterlockJsonReader::flow).toList());
    }
    return json.get("counters").isPresent() ? counters(json, timeMs) : stateEvent(json, timeMs);
  }

  private static SpecificRecord stateEvent(JsonValue json, long timeMs) {
    if (json.get("from").isPresent()) {
      boolean directed = json.get("directed").flag(false);
      return new LinkEvent(
          json.get("from").text(), json.get("to").text(), isUp(json), timeMs, directed);
    }
    JsonValue device = json.get("switch", "device", "id");
    if (!device.isPresent()) {
      throw json.error(
          "not an event: it has none of the fields from, switch, switches, flows and counters");
    }
    JsonValue port = json.get("port", "interface");
    return port.isPresent()
        ? new PortEvent(device.text(), port.text(), isUp(json), timeMs)
        : new SwitchEvent(device.text(), isUp(json), timeMs);
  }

  private static boolean isUp(JsonValue json) {
    JsonValue state = json.get("state");
    if (!state.isPresent()) {
      return json.get("up").required().flag(false);
    }
    return switch (TextNormalizer.folded(state.text())) {
      case "up" -> true;
      case "down" -> false;
      default -> throw state.error(Place.quote(state.text()) + " is neither up nor down");
    };
  }

  private static FlowCounters counters(JsonValue json, long timeMs) {
    return new FlowCounters(
        json.get("switch", "device").text(),
        timeMs,
        json.get("counters").elements().stream().map(JsonEvents::counter).toList());
  }

  private static FlowCounter counter(JsonValue json) {
    String src = json.get("src").text();
    String dst = json.get("dst").text();
    Integer dscp = json.get("dscp").map(JsonValue::integer).orElse(null);
    return new FlowCounter(
        json.get("id")
            .map(JsonValue::text)
            .orElse(TrafficMatrixBuilder.defaultFlowId(src, dst, dscp)),
        src,
        dst,
        dscp,
        json.get("weight").number(Unit.NONE, 1),
        json.get("offeredBytes").whole(),
        json.get("ageMs").map(JsonValue::whole).orElse(null));
  }
}
