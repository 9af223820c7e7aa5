package io.interlock.lab;

import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import io.interlock.schemas.CommandFailedException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;

/** A Linux packet socket for the MPLS frames of one interface. It lasts as long as the process. */
public final class MplsPacketSocket {
  private static final short PACKET_FAMILY = 17;
  private static final int RAW = 3;
  private static final short MPLS = (short) 0x8847;
  private static final int ADDRESS_BYTES = 20;
  private static final int MAX_FRAME_BYTES = 1 << 16;
  private static final int SOCKET_LEVEL = 1;
  private static final int FORCED_RECEIVE_BUFFER = 33;

  /**
   * The default buffer holds under 300 frames, and more than that can arrive while one verdict is
   * being published.
   */
  private static final int RECEIVE_BUFFER_BYTES = 8 << 20;

  /**
   * The switch reads through a buffer of the default size, so frames are spaced this far apart. A
   * burst of held frames would overflow it.
   */
  private static final long LEAST_GAP_NANOS = 200_000;

  /** The C library's calls, under their own names. */
  private interface Sockets extends Library {
    int socket(int family, int type, int protocol);

    int bind(int descriptor, byte[] address, int length);

    int setsockopt(int descriptor, int level, int option, int[] value, int length);

    NativeLong recv(int descriptor, byte[] buffer, NativeLong length, int flags);

    NativeLong send(int descriptor, byte[] buffer, NativeLong length, int flags);
  }

  private final Sockets sockets = Native.load("c", Sockets.class);
  private final byte[] buffer = new byte[MAX_FRAME_BYTES];
  private final int descriptor;
  private long freeAtNanos = System.nanoTime();

  /** Opens it in the network namespace of the calling thread. */
  public MplsPacketSocket(int interfaceIndex) {
    descriptor = sockets.socket(PACKET_FAMILY, RAW, 0);
    ByteBuffer address = ByteBuffer.allocate(ADDRESS_BYTES);
    address.order(ByteOrder.nativeOrder()).putShort(PACKET_FAMILY);
    address.order(ByteOrder.BIG_ENDIAN).putShort(MPLS);
    address.order(ByteOrder.nativeOrder()).putInt(interfaceIndex);
    require(
        descriptor >= 0 && sockets.bind(descriptor, address.array(), ADDRESS_BYTES) == 0, "open");
    int[] bytes = {RECEIVE_BUFFER_BYTES};
    // Without the right to force it, the default stays.
    var unused =
        sockets.setsockopt(descriptor, SOCKET_LEVEL, FORCED_RECEIVE_BUFFER, bytes, Integer.BYTES);
  }

  /** Waits for the next frame that comes in. */
  public byte[] receive() {
    int length = sockets.recv(descriptor, buffer, new NativeLong(buffer.length), 0).intValue();
    require(length >= 0, "read");
    return Arrays.copyOf(buffer, length);
  }

  public synchronized void send(byte[] frame) {
    LockSupport.parkNanos(freeAtNanos - System.nanoTime());
    freeAtNanos = System.nanoTime() + LEAST_GAP_NANOS;
    require(
        sockets.send(descriptor, frame, new NativeLong(frame.length), 0).intValue() >= 0, "write");
  }

  private static void require(boolean succeeded, String action) {
    if (!succeeded) {
      throw new CommandFailedException(
          "cannot " + action + " the packet socket (errno " + Native.getLastError() + ")");
    }
  }
}
