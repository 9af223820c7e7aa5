package io.interlock.app.cluster;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaConfig;
import org.apache.kafka.common.utils.internals.Exit;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A Kafka broker and its KRaft controller in this process, listening on loopback. */
public final class EmbeddedKafkaBroker implements AutoCloseable {
  private static final String HOST = "127.0.0.1";
  private static final long FULL_BYTES = 1 << 20;
  private static final String CLUSTER_ID = "interlock-own-broker00";

  private final KraftBrokerAndController node;
  private final String address;

  /**
   * Starts the broker on what the folder holds, which may be nothing.
   *
   * @param port 0 for any free one
   * @param overrides broker settings that replace those chosen here
   */
  public EmbeddedKafkaBroker(Path folder, int port, Map<String, String> overrides) {
    if (port < 0 || port > 0xFFFF) {
      throw new BadInputException("the broker's port is " + port + ", not from 0 to 65535");
    }
    int controllerPort;
    try (ServerSocket clients = bindLoopback(port);
        ServerSocket controller = bindLoopback(0)) {
      address = HOST + ":" + clients.getLocalPort();
      controllerPort = controller.getLocalPort();
    } catch (IOException e) {
      throw new BadInputException(
          "the broker cannot listen on " + HOST + ":" + port + ": " + e.getMessage(), e);
    }
    Properties settings = settings(folder, address, HOST + ":" + controllerPort);
    settings.putAll(overrides);
    Exit.setHaltProcedure((status, message) -> halt(folder));
    try {
      if (!Files.exists(folder.resolve("meta.properties"))) {
        format(folder, Integer.parseInt(settings.getProperty("node.id")));
      }
      node = new KraftBrokerAndController(KafkaConfig.fromProps(settings, false));
      node.start();
    } catch (Exception e) {
      throw new CommandFailedException("the broker in " + folder + " did not start: " + e, e);
    }
  }

  /** Where clients connect, as {@code host:port}. */
  public String address() {
    return address;
  }

  /**
   * Explains why the process ends. Kafka halts at once when it cannot write, and would leave the
   * cause only in a stack trace.
   */
  private static void halt(Path folder) {
    boolean full = folder.toFile().getUsableSpace() < FULL_BYTES;
    System.err.println(
        full
            ? "interlock: the disk of " + folder + " is full; free some space and start again"
            : "interlock: the broker in " + folder + " stopped on the error above");
    Runtime.getRuntime().halt(1);
  }

  private static ServerSocket bindLoopback(int port) throws IOException {
    ServerSocket socket = new ServerSocket();
    try {
      socket.setReuseAddress(true);
      socket.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port));
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  private static void format(Path folder, int nodeId) throws Exception {
    new Formatter()
        .setPrintStream(
            new PrintStream(OutputStream.nullOutputStream(), false, StandardCharsets.UTF_8))
        .setNodeId(nodeId)
        .setClusterId(CLUSTER_ID)
        .addDirectory(folder.toString())
        .setMetadataLogDirectory(folder.toString())
        .setControllerListenerName("CONTROLLER")
        .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
        .run();
  }

  private static Properties settings(Path folder, String clients, String controller) {
    Properties settings = new Properties();
    settings.put("process.roles", "broker,controller");
    settings.put("node.id", "1");
    settings.put("controller.quorum.voters", "1@" + controller);
    settings.put("listeners", "CLIENT://" + clients + ",CONTROLLER://" + controller);
    settings.put("listener.security.protocol.map", "CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT");
    settings.put("inter.broker.listener.name", "CLIENT");
    settings.put("controller.listener.names", "CONTROLLER");
    settings.put("log.dirs", folder.toString());
    settings.put("auto.create.topics.enable", "false");

    // One small broker.
    settings.put("offsets.topic.num.partitions", "1");
    settings.put("offsets.topic.replication.factor", "1");
    settings.put("offsets.topic.segment.bytes", Integer.toString(16 << 20));
    settings.put("transaction.state.log.num.partitions", "1");
    settings.put("transaction.state.log.replication.factor", "1");
    settings.put("transaction.state.log.min.isr", "1");
    settings.put("transaction.state.log.segment.bytes", Integer.toString(16 << 20));
    settings.put("log.cleaner.dedupe.buffer.size", Integer.toString(16 << 20));
    settings.put("log.segment.bytes", Integer.toString(128 << 20));
    settings.put("log.index.size.max.bytes", Integer.toString(1 << 20));
    settings.put("log.retention.check.interval.ms", "30000");
    settings.put("metadata.max.retention.bytes", Integer.toString(32 << 20));
    settings.put("metadata.log.segment.bytes", Integer.toString(16 << 20));
    settings.put("num.network.threads", "2");
    settings.put("num.io.threads", "4");
    settings.put("metric.reporters", "");

    // A folder that lay unused for months still knows where its stages stopped.
    settings.put("offsets.retention.minutes", Integer.toString(10 * 365 * 24 * 60));

    // Short waits keep each step of an update, and recovery after a crash, fast.
    settings.put("group.initial.rebalance.delay.ms", "0");
    settings.put("group.coordinator.append.linger.ms", "0");
    settings.put("add.partitions.to.txn.retry.backoff.ms", "1");
    settings.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "500");
    settings.put("broker.heartbeat.interval.ms", "500");
    // No other broker could take over, so a slow one is never fenced; see KafkaNode.
    settings.put("broker.session.timeout.ms", Integer.toString(Integer.MAX_VALUE));
    settings.put("controlled.shutdown.enable", "false");
    return settings;
  }

  @Override
  public void close() {
    node.close();
  }
}
