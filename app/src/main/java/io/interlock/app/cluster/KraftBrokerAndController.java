package io.interlock.app.cluster;

import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import kafka.server.BrokerServer;
import kafka.server.ControllerServer;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.server.Server;
import kafka.server.SharedServer;
import kafka.server.StandardFaultHandlerFactory;
import org.apache.kafka.common.message.RequestHeaderData;
import org.apache.kafka.common.security.auth.KafkaPrincipal;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.controller.ControllerRequestContext;
import org.apache.kafka.raft.QuorumConfig;
import org.apache.kafka.server.ServerSocketFactory;
import org.slf4j.LoggerFactory;

/**
 * A KRaft controller and a broker, as {@link KafkaRaftServer} pairs them, with one step between
 * their starts: if the controller is the only one, it first removes the broker's registration from
 * the previous run.
 *
 * <p>Otherwise the new broker leads its partitions on the old registration until that expires, and
 * then none. A transaction that ends in that moment loses its markers (KAFKA-20734), and its
 * partitions can never again be read past it.
 */
final class KraftBrokerAndController implements AutoCloseable {
  private static final long TIMEOUT_MS = 60_000;
  private static final long POLL_MS = 5;

  private final KafkaConfig config;
  private final ControllerServer controller;
  private final BrokerServer broker;

  /** The log folder must be formatted. */
  KraftBrokerAndController(KafkaConfig config) {
    this.config = config;
    var stored =
        KafkaRaftServer.initializeLogDirs(
            config, LoggerFactory.getLogger(KafkaRaftServer.class), "");
    var shared =
        new SharedServer(
            config,
            stored._1(),
            Time.SYSTEM,
            Server.initializeMetrics(config, Time.SYSTEM, stored._1().clusterId().orElseThrow()),
            CompletableFuture.completedFuture(
                QuorumConfig.parseVoterConnections(config.quorumConfig().voters())),
            QuorumConfig.parseBootstrapServers(config.quorumConfig().bootstrapServers()),
            new StandardFaultHandlerFactory(),
            ServerSocketFactory.INSTANCE);
    controller = new ControllerServer(shared, KafkaRaftServer.configSchema(), stored._2());
    broker = new BrokerServer(shared);
  }

  void start() throws InterruptedException, ExecutionException, TimeoutException {
    controller.startup();
    if (config.quorumConfig().voters().size() == 1) {
      unregisterOldBroker();
    }
    broker.startup();
  }

  private void unregisterOldBroker()
      throws InterruptedException, ExecutionException, TimeoutException {
    await(
        () ->
            controller.controller().isActive()
                && !controller.metadataCache().currentImage().isEmpty());
    if (isRegistered()) {
      var request =
          new ControllerRequestContext(
              new RequestHeaderData(), KafkaPrincipal.ANONYMOUS, OptionalLong.empty());
      controller.controller().unregisterBroker(request, config.nodeId()).get();
      await(() -> !isRegistered());
    }
  }

  private boolean isRegistered() {
    return controller.metadataCache().currentImage().cluster().broker(config.nodeId()) != null;
  }

  private static void await(BooleanSupplier condition)
      throws InterruptedException, TimeoutException {
    for (long waitedMs = 0; !condition.getAsBoolean(); waitedMs += POLL_MS) {
      if (waitedMs > TIMEOUT_MS) {
        throw new TimeoutException("its controller did not take charge");
      }
      Thread.sleep(POLL_MS);
    }
  }

  @Override
  public void close() {
    broker.shutdown();
    controller.shutdown();
    broker.awaitShutdown();
    controller.awaitShutdown();
  }
}
