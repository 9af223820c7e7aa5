package io.interlock.bridge.openflow;

import io.interlock.bridge.openflow.translation.EdgePortActions;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.Optional;
import org.projectfloodlight.openflow.types.ArpOpcode;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.MacAddress;

/** An ARP packet for IPv4 over Ethernet (RFC 826). */
record ArpPacket(
    ArpOpcode operation,
    MacAddress senderMac,
    IPv4Address sender,
    MacAddress targetMac,
    IPv4Address target) {

  private static final int FRAME_BYTES = 42;

  /** The EtherType, then Ethernet and IPv4 with the lengths of their addresses. */
  private static final long PREAMBLE = 0x0806_0001_0800_0604L;

  static Optional<ArpPacket> parse(byte[] frame) {
    ByteBuf bytes = Unpooled.wrappedBuffer(frame);
    if (frame.length < FRAME_BYTES || bytes.skipBytes(12).readLong() != PREAMBLE) {
      return Optional.empty();
    }
    return Optional.of(
        new ArpPacket(
            ArpOpcode.of(bytes.readUnsignedShort()),
            readMac(bytes),
            IPv4Address.read4Bytes(bytes),
            readMac(bytes),
            IPv4Address.read4Bytes(bytes)));
  }

  private static MacAddress readMac(ByteBuf bytes) {
    return MacAddress.of(ByteBufUtil.getBytes(bytes.readSlice(6)));
  }

  /**
   * An ARP probe (RFC 5227), which has no sender address, since the gateway has none of its own.
   */
  static ArpPacket probe(IPv4Address host) {
    return new ArpPacket(
        ArpOpcode.REQUEST, EdgePortActions.GATEWAY, IPv4Address.NONE, MacAddress.NONE, host);
  }

  /** Says that the gateway has the address asked for. */
  ArpPacket gatewayReply() {
    return new ArpPacket(
        ArpOpcode.REPLY,
        /* senderMac= */ EdgePortActions.GATEWAY,
        /* sender= */ target,
        /* targetMac= */ senderMac,
        /* target= */ sender);
  }

  byte[] frame() {
    ByteBuf bytes = Unpooled.buffer(FRAME_BYTES);
    (operation.equals(ArpOpcode.REQUEST) ? MacAddress.BROADCAST : targetMac).write6Bytes(bytes);
    senderMac.write6Bytes(bytes);
    bytes.writeLong(PREAMBLE).writeShort(operation.getOpcode());
    senderMac.write6Bytes(bytes);
    sender.write4Bytes(bytes);
    targetMac.write6Bytes(bytes);
    target.write4Bytes(bytes);
    return ByteBufUtil.getBytes(bytes);
  }
}
