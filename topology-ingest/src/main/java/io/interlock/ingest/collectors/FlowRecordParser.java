package io.interlock.ingest.collectors;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.IpPrefix;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Parses flow records in the JSON of goflow2 and of pmacct, whose field names do not clash. It
 * streams, since most of a record's fields are of no use here and there are very many records.
 */
final class FlowRecordParser {
  private static final JsonFactory JSON = new JsonFactory();
  private static final long NANOS_PER_MS = 1_000_000;
  private static final String NO_EXPORTER = "the collector";

  private final JsonParser parser;
  private String field = "";
  private String exporter = NO_EXPORTER;
  private @Nullable String src;
  private @Nullable String dst;
  private long tos;
  private long bytes = -1;
  private long samplingRate;
  private long startMs;
  private long endMs;
  private long receivedMs;
  private boolean isMarker;

  private FlowRecordParser(JsonParser parser) {
    this.parser = parser;
  }

  /** The records of one message: one object, several in a row, or a list of them. */
  static List<ExportedFlowRecord> parse(byte[] message) {
    List<ExportedFlowRecord> records = new ArrayList<>(1);
    try (JsonParser parser = JSON.createParser(message)) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        if (token == JsonToken.START_OBJECT) {
          new FlowRecordParser(parser).readInto(records);
        } else if (token.isScalarValue()) {
          throw new BadInputException(
              "expected a flow record, but found " + InputLocation.quote(parser.getText()));
        }
      }
    } catch (IOException e) {
      throw JsonFileParser.malformed(e);
    }
    return records;
  }

  private void readInto(List<ExportedFlowRecord> records) throws IOException {
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      field = name;
      if (parser.nextToken().isStructStart()) {
        parser.skipChildren();
      } else if (!parser.hasToken(JsonToken.VALUE_NULL)) {
        readField();
      }
    }
    if (isMarker) {
      return;
    }
    if (src == null || dst == null || bytes < 0) {
      throw new BadInputException(
          "a flow record needs bytes, with src_addr and dst_addr, or ip_src and ip_dst");
    }
    InputLimits.requireName(exporter, "the exporter", () -> "");
    int dscp = (int) (tos >> 2 & 0x3F);
    records.add(
        new ExportedFlowRecord(
            exporter,
            address(src),
            address(dst),
            dscp,
            bytes,
            samplingRate,
            startMs,
            endMs,
            receivedMs));
  }

  private void readField() throws IOException {
    switch (field) {
      case "src_addr", "ip_src" -> src = parser.getText();
      case "dst_addr", "ip_dst" -> dst = parser.getText();
      case "net_src" -> src = src == null ? parser.getText() : src;
      case "net_dst" -> dst = dst == null ? parser.getText() : dst;
      case "sampler_address", "peer_ip_src" ->
          exporter = parser.getTextLength() == 0 ? NO_EXPORTER : parser.getText();
      case "ip_tos", "tos" -> tos = count();
      case "bytes" -> bytes = count();
      case "sampling_rate" -> samplingRate = count();
      case "time_flow_start_ns" -> startMs = nanosAsMs();
      case "time_flow_end_ns" -> endMs = nanosAsMs();
      case "time_received_ns" -> receivedMs = nanosAsMs();
      case "timestamp_start", "timestamp_min" -> startMs = timeMs();
      case "timestamp_end", "timestamp_max" -> endMs = timeMs();
      case "stamp_inserted" -> startMs = startMs == 0 ? timeMs() : startMs;
      case "stamp_updated" -> endMs = endMs == 0 ? timeMs() : endMs;
      case "timestamp_arrival" -> receivedMs = timeMs();
      case "event_type" -> isMarker = parser.getText().startsWith("purge_");
      default -> {}
    }
  }

  private long count() throws IOException {
    long value;
    try {
      value =
          parser.hasToken(JsonToken.VALUE_NUMBER_INT)
              ? parser.getLongValue()
              : new BigDecimal(shortText()).longValueExact();
    } catch (NumberFormatException | ArithmeticException e) {
      value = -1;
    }
    if (value < 0) {
      throw place()
          .error(InputLocation.quote(parser.getText()) + " is not a whole number from 0 up");
    }
    return value;
  }

  /**
   * The value if it is a short number, or else empty. BigDecimal would take minutes to expand an
   * exponent of many digits.
   */
  private String shortText() throws IOException {
    String text = parser.getText();
    return text.matches("[\\d.]{1,30}([eE]\\+?\\d\\d?)?") ? text : "";
  }

  /** A mapping file can make goflow2 write its times as dates. */
  private long nanosAsMs() throws IOException {
    return parser.currentToken().isNumeric() ? count() / NANOS_PER_MS : timeMs();
  }

  private long timeMs() throws IOException {
    String text = parser.getText();
    return text.isEmpty() || text.startsWith("0000-")
        ? 0
        : TimestampParser.STANDALONE.parseMs(text, place());
  }

  private InputLocation place() {
    String name = field;
    return () -> name;
  }

  private static @Nullable IpPrefix address(String text) {
    return text.isEmpty()
        ? null
        : IpPrefix.parse(text)
            .orElseThrow(
                () -> new BadInputException(InputLocation.quote(text) + " is not an IP address"));
  }
}
