package io.interlock.app.run;

import io.interlock.lab.OpenVSwitchLab;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.HexFormat;

/** Another controller, which makes itself the master of a lab's switch. */
final class ForeignMasterController implements AutoCloseable {
  private static final int HELLO = 0;
  private static final int GET_CONFIG = 7;
  private static final int SET_CONFIG = 9;
  private static final int ROLE = 24;
  private static final int NO_CHANGE = 0;
  private static final int MASTER = 2;
  private static final int HEADER_BYTES = 8;
  private static final int DROP_FRAGMENTS = 1;

  private final SocketChannel socket;
  private final DataInputStream in;

  ForeignMasterController(OpenVSwitchLab lab, String switchId) throws IOException {
    socket =
        SocketChannel.open(
            UnixDomainSocketAddress.of(lab.folder().resolve(lab.bridgeOf(switchId) + ".mgmt")));
    in = new DataInputStream(Channels.newInputStream(socket));
    send(HELLO, new byte[0]);
    send(SET_CONFIG, ByteBuffer.allocate(4).putShort((short) DROP_FRAGMENTS).array());
    askRole(MASTER);
  }

  boolean isMaster() throws IOException {
    return ByteBuffer.wrap(askRole(NO_CHANGE)).getInt() == MASTER;
  }

  /** Its role, the switch's generation id and the switch's configuration. */
  String roleAndConfig() throws IOException {
    return HexFormat.of().formatHex(askRole(NO_CHANGE))
        + " "
        + HexFormat.of().formatHex(ask(GET_CONFIG, new byte[0]));
  }

  private byte[] askRole(int role) throws IOException {
    return ask(ROLE, ByteBuffer.allocate(16).putInt(role).putLong(8, 7).array());
  }

  /** The body of the reply, whose type follows that of its request. */
  private byte[] ask(int type, byte[] body) throws IOException {
    send(type, body);
    while (true) {
      ByteBuffer header = ByteBuffer.wrap(in.readNBytes(HEADER_BYTES));
      byte[] reply = in.readNBytes(header.getChar(2) - HEADER_BYTES);
      if (header.get(1) == type + 1) {
        return reply;
      }
    }
  }

  private void send(int type, byte[] body) throws IOException {
    ByteBuffer message = ByteBuffer.allocate(HEADER_BYTES + body.length);
    message.put((byte) 4).put((byte) type).putShort((short) message.capacity()).putInt(1).put(body);
    socket.write(message.flip());
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
