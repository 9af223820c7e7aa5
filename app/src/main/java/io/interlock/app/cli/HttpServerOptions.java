package io.interlock.app.cli;

import io.interlock.console.http.ConsoleWebServer;
import io.interlock.console.http.HttpAddress;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags that say where a process serves HTTP. */
public final class HttpServerOptions {
  private static final String OFF = "off";

  @Option(
      names = "--http",
      paramLabel = "HOST:PORT",
      description =
          "Where to serve the console, the API, /metrics and /health, or off (default:"
              + " 127.0.0.1:8780, or a free port). Beyond loopback it needs a token.")
  private @Nullable String address;

  @Mixin private HttpTokenOptions tokenOptions;

  /** Takes the port at once, and starts serving in the background. */
  public Optional<ConsoleWebServer> listen() {
    if (OFF.equals(address)) {
      return Optional.empty();
    }
    HttpAddress wanted = address == null ? HttpAddress.DEFAULT : HttpAddress.parse(address);
    Optional<String> token = tokenOptions.read();
    InetSocketAddress socket = new InetSocketAddress(wanted.host(), wanted.port());
    if (socket.isUnresolved()) {
      throw new BadInputException("--http " + wanted + ": that host is unknown");
    }
    if (token.isEmpty() && !socket.getAddress().isLoopbackAddress()) {
      throw new BadInputException(
          "--http %s can be reached from other machines, so it needs a token: use --http-token-file or %s"
              .formatted(wanted, HttpTokenOptions.VARIABLE));
    }
    try {
      return Optional.of(new ConsoleWebServer(bindOrFallBack(socket), wanted.host(), token));
    } catch (IOException e) {
      throw new BadInputException("--http " + wanted + ": cannot listen: " + e.getMessage(), e);
    }
  }

  /** Several runs may share a machine, so only a port that was asked for has to be free. */
  private ServerSocketChannel bindOrFallBack(InetSocketAddress socket) throws IOException {
    try {
      return bind(socket);
    } catch (IOException taken) {
      if (address != null) {
        throw taken;
      }
      return bind(new InetSocketAddress(socket.getAddress(), 0));
    }
  }

  private static ServerSocketChannel bind(InetSocketAddress socket) throws IOException {
    ServerSocketChannel channel = ServerSocketChannel.open();
    try {
      return channel.bind(socket);
    } catch (IOException e) {
      channel.close();
      throw e;
    }
  }
}
