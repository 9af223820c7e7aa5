package io.interlock.bridge.openflow;

import io.interlock.schemas.BadInputException;
import io.netty.channel.Channel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.IOException;
import java.nio.file.Path;

/** The bridge's certificate, and the authority that must have signed each switch's. */
public final class OpenFlowMutualTls {
  private final SslContext context;

  /**
   * Reads PEM files.
   *
   * @param key the certificate's private key, in unencrypted PKCS #8
   * @throws BadInputException if a file cannot be used
   */
  public OpenFlowMutualTls(Path certificate, Path key, Path authority) {
    try {
      context =
          SslContextBuilder.forServer(certificate.toFile(), key.toFile())
              .trustManager(authority.toFile())
              .clientAuth(ClientAuth.REQUIRE)
              .build();
    } catch (IOException | IllegalArgumentException e) {
      throw new BadInputException(
          "OpenFlow TLS: " + e.getMessage() + " (files are PEM; a key is unencrypted PKCS #8)", e);
    }
  }

  void secure(Channel channel) {
    channel.pipeline().addFirst(context.newHandler(channel.alloc()));
  }
}
