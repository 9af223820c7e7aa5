package io.interlock.app.cluster;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * One broker and controller of a three-node cluster on loopback, as a process that can be killed.
 */
public final class KafkaBrokerProcess {
  private KafkaBrokerProcess() {}

  /** Takes the folder, the node's number from 0, its port, and the three controllers' ports. */
  public static void main(String[] args) throws InterruptedException {
    int node = Integer.parseInt(args[1]);
    Map<String, String> settings = new HashMap<>();
    settings.put("node.id", args[1]);
    settings.put(
        "controller.quorum.voters",
        "0@127.0.0.1:%s,1@127.0.0.1:%s,2@127.0.0.1:%s".formatted(args[3], args[4], args[5]));
    settings.put(
        "listeners",
        "CLIENT://127.0.0.1:%s,CONTROLLER://127.0.0.1:%s".formatted(args[2], args[3 + node]));
    settings.put("offsets.topic.replication.factor", "3");
    settings.put("transaction.state.log.replication.factor", "3");
    settings.put("transaction.state.log.min.isr", "2");
    settings.put("broker.session.timeout.ms", "3000");
    try (EmbeddedKafkaBroker broker =
        new EmbeddedKafkaBroker(Path.of(args[0]), Integer.parseInt(args[2]), settings)) {
      System.out.println("Kafka at " + broker.address() + ".");
      Thread.currentThread().join();
    }
  }
}
