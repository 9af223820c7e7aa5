package io.interlock.ingest.collectors;

import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.RouterEvent;
import java.util.List;
import java.util.Optional;

/**
 * Parses routers and links from GoBMP's BGP-LS messages. Events get the time at which the message
 * was sent, since its own timestamp is from whichever router passed it on.
 */
public final class GoBmpParser {
  /** The delay shares its field with a flag (RFC 8570, section 4.1). */
  private static final long DELAY_MASK = 0xFF_FFFF;

  private GoBmpParser() {}

  public static List<RouterEvent> parseNodes(byte[] message, long sentMs) {
    return JsonFileParser.parseMessage(message).stream()
        .map(
            json ->
                new RouterEvent(
                    json.get("igp_router_id").text(),
                    json.get("name").map(LocatedJsonValue::text).orElse(null),
                    isAdded(json),
                    sentMs,
                    null))
        .toList();
  }

  public static List<AdjacencyEvent> parseLinks(byte[] message, long sentMs) {
    return JsonFileParser.parseMessage(message).stream().map(json -> link(json, sentMs)).toList();
  }

  private static AdjacencyEvent link(LocatedJsonValue json, long sentMs) {
    return new AdjacencyEvent(
        json.get("igp_router_id").text(),
        json.get("remote_igp_router_id").text(),
        json.get("local_link_ip")
            .map(LocatedJsonValue::text)
            .or(() -> json.get("local_link_id").map(LocatedJsonValue::text))
            .orElse(""),
        nonZero(json.get("max_link_bw_kbps")).map(kbps -> kbps / 1000.0).orElse(null),
        nonZero(json.get("unidir_link_delay")).map(us -> (us & DELAY_MASK) / 1000.0).orElse(null),
        nonZero(json.get("igp_metric")).map(Long::doubleValue).orElse(null),
        isAdded(json),
        sentMs,
        null,
        null);
  }

  /** GoBMP writes zero, or nothing, for what a router did not advertise. */
  private static Optional<Long> nonZero(LocatedJsonValue json) {
    return json.map(LocatedJsonValue::wholeNumber).filter(value -> value != 0);
  }

  private static boolean isAdded(LocatedJsonValue json) {
    LocatedJsonValue action = json.get("action");
    return switch (action.text()) {
      case "add" -> true;
      case "del" -> false;
      default -> throw action.error(InputLocation.quote(action.text()) + " is neither add nor del");
    };
  }
}
