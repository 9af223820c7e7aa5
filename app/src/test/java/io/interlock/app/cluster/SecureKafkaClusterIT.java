package io.interlock.app.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A broker whose only listener for clients demands SASL over TLS. */
@Timeout(180)
class SecureKafkaClusterIT {
  private static final String LOGIN =
      "org.apache.kafka.common.security.plain.PlainLoginModule required";
  private static final String PASSWORD = "open-sesame";
  private static final String STORE_PASSWORD = "store-secret";

  @TempDir static Path folder;
  private static EmbeddedKafkaBroker broker;

  @BeforeAll
  static void start() throws IOException {
    Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");
    try (ChildProcess keys =
        ChildProcess.script(
            keytool,
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=localhost",
            "-ext",
            "SAN=ip:127.0.0.1",
            "-keystore",
            keystore(),
            "-storepass",
            STORE_PASSWORD)) {
      assertThat(keys.finish().status()).isZero();
    }
    Map<String, String> secure = new HashMap<>();
    secure.put("listener.security.protocol.map", "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT");
    secure.put("sasl.enabled.mechanisms", "PLAIN");
    secure.put("sasl.mechanism.inter.broker.protocol", "PLAIN");
    secure.put(
        "listener.name.client.plain.sasl.jaas.config",
        LOGIN
            + " username=\"operator\" password=\"%s\" user_operator=\"%1$s\";".formatted(PASSWORD));
    for (String store : new String[] {"keystore", "truststore"}) {
      secure.put("ssl." + store + ".location", keystore().toString());
      secure.put("ssl." + store + ".password", STORE_PASSWORD);
    }
    broker = new EmbeddedKafkaBroker(folder.resolve("kafka"), 0, secure);
  }

  @AfterAll
  static void stop() {
    broker.close();
  }

  @Test
  void thePipelineRunsFromOneFileThatFlagsOverrideAndLogsNoSecret() throws IOException {
    Files.writeString(
        folder.resolve("net.json"),
        """
        {"switches": [{"id": "A"}, {"id": "B"}], "links": [{"from": "A", "to": "B", "capacity": 100}]}
        """);
    Files.writeString(
        folder.resolve("traffic.csv"), "time,src,dst,mbps\n2026-01-01T00:00:00Z,A,B,10\n");
    Path config =
        config(
            "password=\"" + PASSWORD + "\";",
            "topology = net.json\ndemands = traffic.csv\nscale = 2\npartitions = 1\n");

    try (ChildProcess run =
        ChildProcess.verbose(
            "run", "--config", config, "--scale", 3, "--exit-when-done", "--json")) {
      CommandResult done = run.finish();

      assertThat(done.json().at("/flows/0/paths/0/rate").asDouble()).isEqualTo(30);
      assertThat(done.err()).contains("SASL_SSL").doesNotContain(PASSWORD, STORE_PASSWORD);
    }
  }

  @Test
  void wrongCredentialsAreNamedAndNotRepeated() throws IOException {
    CommandResult refused =
        CommandResult.of("topics", "--config", config("password=\"guesswork\";", ""));

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err())
        .contains(broker.address(), "refused the credentials")
        .doesNotContain("guesswork");
  }

  @Test
  void aMalformedLoginIsNamedAndNotRepeated() throws IOException {
    CommandResult refused =
        CommandResult.of("topics", "--config", config("password=two words;", ""));

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).contains("sasl.jaas.config").doesNotContain("words");
  }

  private static Path keystore() {
    return folder.resolve("keys.p12");
  }

  private static Path config(String password, String more) throws IOException {
    return Files.writeString(
        folder.resolve("interlock.conf"),
        """
        # Kafka
        bootstrap-servers = %s
        kafka.security.protocol = SASL_SSL
        kafka.sasl.mechanism = PLAIN
        kafka.sasl.jaas.config = %s \\
            username="operator" %s
        kafka.ssl.truststore.location = %s
        kafka.ssl.truststore.password = %s
        %s
        """
            .formatted(broker.address(), LOGIN, password, keystore(), STORE_PASSWORD, more));
  }
}
