package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.records.FiveTuple;
import io.interlock.schemas.BadInputException;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;

/** The fields of one packet. A field that is not given is 0. */
public record ProgramPacketHeaders(Map<PacketField, Long> fields) {
  private static final Map<String, Long> PROTOCOLS = Map.of("icmp", 1L, "tcp", 6L, "udp", 17L);

  /** Reads text such as {@code srcIP=10.0.1.5,proto=6}. */
  public static ProgramPacketHeaders parse(String text) {
    Map<PacketField, Long> fields = new EnumMap<>(PacketField.class);
    for (String pair : text.split(",", -1)) {
      String[] parts = pair.split("=", -1);
      if (parts.length != 2) {
        throw new BadInputException("\"" + pair + "\" is not of the form field=value");
      }
      String name = parts[0].strip();
      PacketField field =
          PacketField.named(name)
              .orElseThrow(() -> new BadInputException(PacketField.unknown(name)));
      if (fields.put(field, bitsOf(field, parts[1].strip())) != null) {
        throw new BadInputException(field + " is given twice");
      }
    }
    return new ProgramPacketHeaders(fields);
  }

  public static ProgramPacketHeaders of(FiveTuple flow) {
    Map<PacketField, Long> fields = new EnumMap<>(PacketField.class);
    BiConsumer<PacketField, Object> put =
        (field, value) -> fields.put(field, bitsOf(field, value.toString()));
    put.accept(PacketField.SRC_IP, flow.getSrcIp());
    put.accept(PacketField.DST_IP, flow.getDstIp());
    put.accept(PacketField.PROTO, flow.getProto());
    put.accept(PacketField.SRC_PORT, flow.getSrcPort());
    put.accept(PacketField.DST_PORT, flow.getDstPort());
    return new ProgramPacketHeaders(fields);
  }

  public FiveTuple flow() {
    return new FiveTuple(
        PacketField.SRC_IP.valueOf(get(PacketField.SRC_IP)).toString(),
        PacketField.DST_IP.valueOf(get(PacketField.DST_IP)).toString(),
        (int) get(PacketField.PROTO),
        (int) get(PacketField.SRC_PORT),
        (int) get(PacketField.DST_PORT));
  }

  public long get(PacketField field) {
    return fields.getOrDefault(field, 0L);
  }

  private static long bitsOf(PacketField field, String text) {
    if (field.isAddress()) {
      return Prefix.parse(text)
          .filter(prefix -> prefix.length() == Prefix.HOST)
          .orElseThrow(() -> new BadInputException(field + "=" + text + " is no IPv4 address"))
          .address();
    }
    Long protocol = PROTOCOLS.get(text.toLowerCase(Locale.ROOT));
    if (field == PacketField.PROTO && protocol != null) {
      return protocol;
    }
    if (!text.matches("[0-9]{1,9}") || Long.parseLong(text) >= field.size()) {
      throw new BadInputException(
          field + "=" + text + " is not a whole number from 0 to " + (field.size() - 1));
    }
    return Long.parseLong(text);
  }
}
