package io.interlock.ingest.collectors;

import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.records.PortEvent;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses interface state from gnmic's event format. Counters and other leaves are ignored. */
public final class GnmicEventParser {
  private static final Pattern KEYS_AND_MODULES =
      Pattern.compile("\\[[^\\[\\]]*+]|(?<![\\w-])[\\w-]++:");
  private static final Pattern NAME_KEY = Pattern.compile("interface\\[name=([^\\[\\]]++)]");
  private static final Pattern STATE = Pattern.compile("(^|/)oper-stat(us|e)$");

  /** Parts of an interface, and protocols on it, that have an operational state of their own. */
  private static final Pattern SUBCOMPONENT =
      Pattern.compile(
          "(^|/)(subinterface|transceiver|ethernet|lag|lacp|lldp|sflow|ipv4|ipv6|protocols)/");

  /** The values that mean up: in OpenConfig and for most vendors, in IF-MIB, and in IOS XE. */
  private static final List<String> UP = List.of("up", "1", "if-oper-state-ready");

  private GnmicEventParser() {}

  /** The port events in a message, dated when it was sent if they carry no time. */
  public static List<PortEvent> parse(byte[] message, long sentMs) {
    List<PortEvent> events = new ArrayList<>();
    for (LocatedJsonValue event : JsonFileParser.parseMessage(message)) {
      LocatedJsonValue values = event.get("values");
      LocatedJsonValue deletes = event.get("deletes");
      if (!values.isPresent() && !deletes.isPresent() && !event.get("tags").isPresent()) {
        throw event.error("not a gnmic event; set the output's format to event");
      }
      // In gNMI, a notification's deletes come before its updates.
      for (LocatedJsonValue path : deletes.elements()) {
        String plain = withoutKeysAndModules(path.text());
        if (isPortState(plain) || plain.matches("(.*/)?interface(/state)?")) {
          portEvent(event, path.text(), false, sentMs).ifPresent(events::add);
        }
      }
      for (LocatedJsonValue value : values.fields()) {
        String state =
            isPortState(withoutKeysAndModules(value.key()))
                ? TextNormalizer.folded(withoutKeysAndModules(value.text()))
                : "unknown";
        if (!state.equals("unknown")) {
          portEvent(event, value.key(), UP.contains(state), sentMs).ifPresent(events::add);
        }
      }
    }
    return events;
  }

  private static Optional<PortEvent> portEvent(
      LocatedJsonValue event, String path, boolean up, long sentMs) {
    LocatedJsonValue tags = event.get("tags").required();
    Matcher key = NAME_KEY.matcher(path);
    Optional<String> port =
        key.find()
            ? Optional.of(key.group(1))
            : tags.get("interface_name", "port_port-id").map(LocatedJsonValue::text);
    long nanos = event.get("timestamp").map(LocatedJsonValue::wholeNumber).orElse(0L);
    long timeMs = nanos > 0 ? TimestampParser.epochMs(BigDecimal.valueOf(nanos)) : sentMs;
    return port.map(name -> new PortEvent(tags.get("source").text(), name, up, timeMs));
  }

  private static boolean isPortState(String plainPath) {
    return STATE.matcher(plainPath).find() && !SUBCOMPONENT.matcher(plainPath).find();
  }

  private static String withoutKeysAndModules(String path) {
    return KEYS_AND_MODULES.matcher(path).replaceAll("");
  }
}
