package io.interlock.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.interlock.app.CommandResult;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HttpServerOptionsTest {
  @Test
  void namesABusyPortBeforeAnythingStarts(@TempDir Path folder) throws IOException {
    try (ServerSocket busy =
        new ServerSocket(0, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}))) {
      String address = "127.0.0.1:" + busy.getLocalPort();
      CommandResult second =
          CommandResult.of("run", "--http", address, "--data-dir", folder.resolve("data"));

      assertThat(second.status()).isEqualTo(2);
      assertThat(second.err()).contains(address + ": cannot listen");
      assertThat(folder).isEmptyDirectory();
    }
  }

  @Test
  void refusesToListenBeyondLoopbackWithoutAToken() {
    assumeTrue(System.getenv(HttpTokenOptions.VARIABLE) == null);

    CommandResult exposed = CommandResult.of("run", "--http", "0.0.0.0:0");

    assertThat(exposed.status()).isEqualTo(2);
    assertThat(exposed.err()).contains("needs a token");
  }
}
