package io.interlock.lab;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/**
 * A small process that joins a Unix socket to the controller's TCP port. The switches of a lab with
 * hosts live in a network namespace that has no way to the machine's loopback, but they share its
 * files.
 */
public final class ControllerSocketRelay {
  static final String SOCKET = "controller.sock";

  private ControllerSocketRelay() {}

  /** Runs in the lab's folder, with that folder, the controller's host and its port. */
  public static void main(String[] args) throws IOException {
    var controller = new InetSocketAddress(args[1], Integer.parseInt(args[2]));
    try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      // Relative, since a socket's path may be only about 100 bytes long.
      server.bind(UnixDomainSocketAddress.of(SOCKET), 1024);
      while (server.isOpen()) {
        SocketChannel near = server.accept();
        new Thread(() -> join(near, controller)).start();
      }
    }
  }

  private static void join(SocketChannel near, InetSocketAddress controller) {
    try (near;
        SocketChannel far = SocketChannel.open(controller)) {
      far.setOption(StandardSocketOptions.TCP_NODELAY, true);
      new Thread(() -> copy(far, near)).start();
      copy(near, far);
    } catch (IOException controllerIsAway) {
      return;
    }
  }

  private static void copy(SocketChannel from, SocketChannel to) {
    ByteBuffer buffer = ByteBuffer.allocate(1 << 16);
    try (from;
        to) {
      while (from.read(buffer.clear()) >= 0) {
        to.write(buffer.flip());
      }
    } catch (IOException eitherEndClosed) {
      return;
    }
  }
}
