package io.interlock.policy.program.emulation;

import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;

/**
 * Reads the fields that programs test from an Ethernet frame, behind any VLAN tags or MPLS labels.
 */
public final class EthernetFrameParser {
  private static final int ADDRESS_BYTES = 12;
  private static final int VLAN = 0x8100;
  private static final int MPLS = 0x8847;
  private static final int IPV4 = 0x0800;
  private static final int LAST_LABEL = 0x100;
  private static final int FRAGMENT_OFFSET = 0x1FFF;

  private EthernetFrameParser() {}

  /** The fields, if the frame holds an IPv4 packet. */
  public static Optional<ProgramPacketHeaders> headersOf(byte[] frame) {
    ByteBuffer bytes = ByteBuffer.wrap(frame);
    try {
      bytes.get(new byte[ADDRESS_BYTES]);
      int type = bytes.getChar();
      while (type == VLAN) {
        type = bytes.getInt() & 0xFFFF;
      }
      while (type == MPLS) {
        type = (bytes.getInt() & LAST_LABEL) == 0 ? MPLS : IPV4;
      }
      return type == IPV4 ? ipv4(bytes.slice()) : Optional.empty();
    } catch (BufferUnderflowException | IndexOutOfBoundsException cutShort) {
      return Optional.empty();
    }
  }

  private static Optional<ProgramPacketHeaders> ipv4(ByteBuffer packet) {
    if ((packet.get(0) & 0xF0) != 0x40) {
      return Optional.empty();
    }
    Map<PacketField, Long> fields = new EnumMap<>(PacketField.class);
    long protocol = Byte.toUnsignedLong(packet.get(9));
    fields.put(PacketField.DSCP, Byte.toUnsignedLong(packet.get(1)) >> 2);
    fields.put(PacketField.PROTO, protocol);
    fields.put(PacketField.SRC_IP, Integer.toUnsignedLong(packet.getInt(12)));
    fields.put(PacketField.DST_IP, Integer.toUnsignedLong(packet.getInt(16)));
    if (MiddleboxVerdictRules.hasPorts(protocol) && (packet.getChar(6) & FRAGMENT_OFFSET) == 0) {
      int payload = Integer.BYTES * (packet.get(0) & 0x0F);
      fields.put(PacketField.SRC_PORT, (long) packet.getChar(payload));
      fields.put(PacketField.DST_PORT, (long) packet.getChar(payload + Character.BYTES));
    }
    return Optional.of(new ProgramPacketHeaders(fields));
  }
}
