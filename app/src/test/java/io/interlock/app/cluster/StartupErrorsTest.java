package io.interlock.app.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.CommandResult;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class StartupErrorsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "algoritm = b4, unknown key algoritm",
    "kafka.security.protocl = SSL, security.protocl is not a Kafka client setting",
    "kafka.acks = 0, sets the Kafka setting acks itself",
    "hunter2, expected key = value",
    "PATHS = 3, paths is set twice",
    "quantum = many, quantum",
  })
  void aMistakeInTheConfigurationIsNamedWithItsLine(String line, String cause) throws IOException {
    Path config = folder.resolve("interlock.conf");
    Files.writeString(
        config, "\uFEFF# Planning\r\npaths = 2\r\n" + line + "\r\n", StandardCharsets.UTF_16LE);

    CommandResult run = CommandResult.of("run", "--config", config);

    assertRefused(run, config + ", line 3", cause);
    assertThat(run.err()).doesNotContain("hunter2");
  }

  @Test
  void aBusyPortIsNamed() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertRefused(
          CommandResult.of("broker", "--data-dir", folder, "--broker-port", taken.getLocalPort()),
          "127.0.0.1:" + taken.getLocalPort());
    }
  }

  @Test
  void aPortThatCannotBeIsNamed() {
    assertRefused(
        CommandResult.of("broker", "--data-dir", folder, "--broker-port", 70_000), "70000");
  }

  @Test
  void aDataFolderInUseIsNamed() {
    try (DataFolder unused = DataFolder.open(folder)) {
      assertRefused(CommandResult.of("run", "--data-dir", folder), folder + " is in use");
    }
  }

  @Test
  void aFolderWithNoRunCannotBeReplayed() {
    assertRefused(CommandResult.of("replay", "--data-dir", folder), folder + " holds no topics");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aBrokerThatNeverAnswersIsNamed() throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + silent.getLocalPort();

      assertRefused(
          CommandResult.of("topics", "--bootstrap-servers", address),
          "no Kafka broker at " + address);
    }
  }

  private static void assertRefused(CommandResult run, String... words) {
    assertThat(run.status()).as(run.err()).isEqualTo(2);
    assertThat(run.err()).contains(words).doesNotContain("Exception", "\tat ");
  }
}
