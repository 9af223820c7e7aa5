package io.interlock.bridge.openflow;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A link probe (IEEE 802.1AB) that names the switch and the port that it left by. */
record LldpProbe(long dpid, int port) {
  /** To the nearest bridge, from the gateway, and the EtherType. */
  private static final byte[] HEADER = HexFormat.of().parseHex("0180c200000e0211c000000188cc");

  private static final int CHASSIS = 1;
  private static final int PORT = 2;
  private static final int LIFETIME = 3;
  private static final int LOCALLY_ASSIGNED = 7;
  private static final int LIFETIME_SECONDS = 120;
  private static final Pattern FIELDS =
      Pattern.compile(
          "\\x02\\x16\\x07dpid:(\\p{XDigit}{16})\\x04.\\x07(\\d{1,9})\\x06", Pattern.DOTALL);

  /** Empty for any other packet, other devices' probes among them. */
  static Optional<LldpProbe> parse(byte[] frame) {
    if (Arrays.mismatch(frame, HEADER) != HEADER.length) {
      return Optional.empty();
    }
    Matcher fields =
        FIELDS
            .matcher(new String(frame, StandardCharsets.ISO_8859_1))
            .region(HEADER.length, frame.length);
    return fields.lookingAt()
        ? Optional.of(
            new LldpProbe(
                Long.parseUnsignedLong(fields.group(1), 16), Integer.parseInt(fields.group(2))))
        : Optional.empty();
  }

  byte[] frame() {
    ByteBuf bytes = Unpooled.buffer().writeBytes(HEADER);
    writeId(bytes, CHASSIS, "dpid:%016x".formatted(dpid));
    writeId(bytes, PORT, Integer.toString(port));
    bytes.writeShort(LIFETIME << 9 | Short.BYTES).writeShort(LIFETIME_SECONDS).writeShort(0);
    return ByteBufUtil.getBytes(bytes);
  }

  private static void writeId(ByteBuf bytes, int type, String id) {
    bytes.writeShort(type << 9 | (id.length() + 1)).writeByte(LOCALLY_ASSIGNED);
    bytes.writeCharSequence(id, StandardCharsets.US_ASCII);
  }
}
