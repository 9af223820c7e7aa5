package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.projectfloodlight.openflow.exceptions.OFParseError;
import org.projectfloodlight.openflow.protocol.OFErrorMsg;
import org.projectfloodlight.openflow.protocol.OFMessage;

/**
 * One message as it arrived. It is parsed only if it is needed, since a switch may use extensions
 * that the parser lacks in messages that are meant for others.
 */
final class OpenFlowFrame {
  static final int VERSION = 4;
  static final int HEADER_BYTES = 8;
  static final int MULTIPART_HEADER_BYTES = 16;

  static final int HELLO = 0;
  static final int ERROR = 1;
  static final int ECHO_REQUEST = 2;
  static final int PACKET_IN = 10;
  static final int FLOW_REMOVED = 11;
  static final int PORT_STATUS = 12;
  static final int MULTIPART_REPLY = 19;
  static final int BARRIER_REPLY = 21;

  private static final int IS_SLAVE = 1 << 16 | 10;
  private static final int FLOW_TABLE_FULL = 5 << 16 | 1;
  private static final int STALE_ROLE = 11 << 16;
  private static final int VERSION_BITMAP = 1;
  private static final Pattern ERROR_CODE = Pattern.compile("code=(\\w+)");

  /** Cuts a stream into frames. */
  static final class Decoder extends ByteToMessageDecoder {
    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
      if (in.readableBytes() >= HEADER_BYTES) {
        int length = in.getUnsignedShort(in.readerIndex() + 2);
        if (length < HEADER_BYTES) {
          in.skipBytes(in.readableBytes());
          throw new OpenFlowProtocolException(
              "it sent a frame that claims to be " + length + " bytes long");
        }
        if (in.readableBytes() >= length) {
          out.add(new OpenFlowFrame(ByteBufUtil.getBytes(in.readSlice(length))));
        }
      }
    }
  }

  private final ByteBuf bytes;

  OpenFlowFrame(byte[] bytes) {
    this.bytes = Unpooled.wrappedBuffer(bytes);
  }

  int version() {
    return bytes.getUnsignedByte(0);
  }

  int type() {
    return bytes.getUnsignedByte(1);
  }

  long xid() {
    return bytes.getUnsignedInt(4);
  }

  int length() {
    return bytes.readableBytes();
  }

  ByteBuf bytes() {
    return bytes.slice();
  }

  /** Whether this is a part of a reply, and not its last. */
  boolean continues() {
    return type() == MULTIPART_REPLY && (bytes.getShort(HEADER_BYTES + 2) & 1) != 0;
  }

  /** For a hello: whether its sender speaks version 1.3. */
  boolean offersOurVersion() {
    for (int at = HEADER_BYTES; at + 8 <= length(); ) {
      if (bytes.getUnsignedShort(at) == VERSION_BITMAP) {
        return (bytes.getInt(at + 4) & (1 << VERSION)) != 0;
      }
      at += Math.max(8, (bytes.getUnsignedShort(at + 2) + 7) & ~7);
    }
    return version() >= VERSION;
  }

  /** Whether this is an error which says that another controller is the master. */
  boolean saysNotMaster() {
    return isError(IS_SLAVE) || isError(STALE_ROLE);
  }

  boolean saysTableFull() {
    return isError(FLOW_TABLE_FULL);
  }

  /** For an error: its type and code, by name if they are standard. */
  String errorInWords() {
    Optional<OFErrorMsg> error = tryParse(OFErrorMsg.class);
    // Each type of error has its own enum of codes, with no accessor in common.
    Matcher code = ERROR_CODE.matcher(error.map(Object::toString).orElse(""));
    return error.isPresent() && code.find()
        ? error.get().getErrType() + " " + code.group(1)
        : "error %08x".formatted(bytes.getInt(HEADER_BYTES));
  }

  <T extends OFMessage> T parse(Class<T> type) {
    return tryParse(type)
        .orElseThrow(
            () -> new OpenFlowProtocolException("it sent a malformed " + type.getSimpleName()));
  }

  <T extends OFMessage> Optional<T> tryParse(Class<T> type) {
    try {
      OFMessage message = OF13.getReader().readFrom(bytes());
      return Optional.ofNullable(message).filter(type::isInstance).map(type::cast);
    } catch (OFParseError | RuntimeException e) {
      return Optional.empty();
    }
  }

  private boolean isError(int typeAndCode) {
    return type() == ERROR && bytes.getInt(HEADER_BYTES) == typeAndCode;
  }
}
