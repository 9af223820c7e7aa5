package io.interlock.ingest.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.interlock.ingest.model.ImportNotices;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.FileLocale;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.TimestampParser;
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
public final class JsonEventParser {
  private JsonEventParser() {}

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
    List<LocatedJsonValue> values = JsonFileParser.parseMessage(value);
    if (values.size() != 1) {
      throw new BadInputException("expected one JSON object, but found " + values.size());
    }
    LocatedJsonValue json = values.get(0);
    long timeMs =
        json.get("timeMs")
            .map(LocatedJsonValue::wholeNumber)
            .or(
                () ->
                    json.get("time")
                        .map(time -> TimestampParser.STANDALONE.parseMs(time.text(), time)))
            .orElse(nowMs);
    if (json.get("switches").isPresent()) {
      String text = new String(value, UTF_8).replace("\uFEFF", "");
      FileImportContext context =
          new FileImportContext(text, FileLocale.DETECT, defaultCapacityMbps, new ImportNotices());
      return new InterlockJsonReader(new JsonFileParser(text), context).inventory();
    }
    if (json.get("flows").isPresent()) {
      return new TrafficMatrix(
          timeMs,
          json.get("part").map(LocatedJsonValue::integer).orElse(0),
          json.get("parts").map(LocatedJsonValue::integer).orElse(1),
          json.get("flows").elements().stream().map(InterlockJsonReader::flow).toList());
    }
    return json.get("counters").isPresent() ? counters(json, timeMs) : stateEvent(json, timeMs);
  }

  private static SpecificRecord stateEvent(LocatedJsonValue json, long timeMs) {
    if (json.get("from").isPresent()) {
      boolean directed = json.get("directed").flag(false);
      return new LinkEvent(
          json.get("from").text(), json.get("to").text(), isUp(json), timeMs, directed);
    }
    LocatedJsonValue device = json.get("switch", "device", "id");
    if (!device.isPresent()) {
      throw json.error(
          "not an event: it has none of the fields from, switch, switches, flows and counters");
    }
    LocatedJsonValue port = json.get("port", "interface");
    return port.isPresent()
        ? new PortEvent(device.text(), port.text(), isUp(json), timeMs)
        : new SwitchEvent(device.text(), isUp(json), timeMs);
  }

  private static boolean isUp(LocatedJsonValue json) {
    LocatedJsonValue state = json.get("state");
    if (!state.isPresent()) {
      return json.get("up").required().flag(false);
    }
    return switch (TextNormalizer.folded(state.text())) {
      case "up" -> true;
      case "down" -> false;
      default -> throw state.error(InputLocation.quote(state.text()) + " is neither up nor down");
    };
  }

  private static FlowCounters counters(LocatedJsonValue json, long timeMs) {
    return new FlowCounters(
        json.get("switch", "device").text(),
        timeMs,
        json.get("counters").elements().stream().map(JsonEventParser::counter).toList());
  }

  private static FlowCounter counter(LocatedJsonValue json) {
    String src = json.get("src").text();
    String dst = json.get("dst").text();
    Integer dscp = json.get("dscp").map(LocatedJsonValue::integer).orElse(null);
    return new FlowCounter(
        json.get("id")
            .map(LocatedJsonValue::text)
            .orElse(TrafficMatrixBuilder.defaultFlowId(src, dst, dscp)),
        src,
        dst,
        dscp,
        json.get("weight").number(MeasurementUnit.NONE, 1),
        json.get("offeredBytes").wholeNumber(),
        json.get("ageMs").map(LocatedJsonValue::wholeNumber).orElse(null));
  }
}
