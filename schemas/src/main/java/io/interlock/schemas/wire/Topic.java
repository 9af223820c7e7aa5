package io.interlock.schemas.wire;

import java.time.Duration;
import java.util.Map;

/**
 * The catalogue of topics.
 *
 * <p>Every record is keyed by its network's name, and all topics of a deployment have the same
 * number of partitions. So one network has one ordered partition in each, with the same number.
 */
public enum Topic {
  /** Topologies, and events of links and switches, from any producer. */
  LINK_STATE("link-state", Kind.FEED),
  /** Traffic matrices, from any producer. */
  TRAFFIC_MATRIX("traffic-matrix", Kind.FEED),
  /** Access lists, packet programs and subscriptions, from any producer. */
  POLICY("policy", Kind.FEED),
  /** The feeds, merged into one order. */
  INGEST_JOURNAL("ingest-journal", Kind.JOURNAL),
  /** Views, intervals, solutions and the routing that was applied. */
  TE_JOURNAL("te-journal", Kind.JOURNAL),
  /** Views, the policy topic, and the reports of the updates that policies led to. */
  POLICY_JOURNAL("policy-journal", Kind.JOURNAL),
  /** Views, targets, acknowledgements, switch events and timeouts. */
  UPDATE_JOURNAL("update-journal", Kind.JOURNAL),
  /** The writes that switches made, and the targets that they are judged by. */
  CHECKER_JOURNAL("checker-journal", Kind.JOURNAL),
  /** The newest view of each network. */
  NETWORKS("networks", Kind.LATEST),
  /** Each network's switches with their prefixes and aliases, for the collector adapters. */
  SITES("sites", Kind.LATEST),
  /** Each network's newest mode, which tells bridges whether they may write to its switches. */
  MODES("modes", Kind.LATEST),
  /** The measured traffic of real switches' ports. */
  PORT_STATISTICS("port-statistics", Kind.OUTPUT),
  /** The rates of each plan, for enforcers on hosts. */
  ALLOCATIONS("allocations", Kind.OUTPUT),
  /** Operations and table reads, for bridges. */
  COMMANDS("commands", Kind.OUTPUT),
  /** Ended updates, violations and inspections. */
  REPORTS("reports", Kind.OUTPUT),
  /** How far each long update has come, and which flows each leaves on the fallback. */
  PROGRESS("progress", Kind.OUTPUT),
  /** Each decider's whole state, from time to time. */
  CHECKPOINTS("checkpoints", Kind.OUTPUT),
  /** Records that were set aside, with their origin and the reason. */
  DEAD_LETTERS("dead-letters", Kind.OUTPUT);

  /** The network of a record that has no key. */
  public static final String DEFAULT_NETWORK = "default";

  /** Outputs live as long as journals, so that replay has something to compare with. */
  public static final Duration DEFAULT_RETENTION = Duration.ofDays(7);

  /** Partitions of each topic on a shared cluster: the most instances that a stage can use. */
  public static final int CLUSTER_PARTITIONS = 8;

  /** What a topic is for, which settles how it is stored. */
  public enum Kind {
    FEED,
    JOURNAL,
    OUTPUT,
    LATEST
  }

  private final String topicName;
  private final Kind kind;

  Topic(String suffix, Kind kind) {
    this.topicName = "interlock." + suffix;
    this.kind = kind;
  }

  public String topicName() {
    return topicName;
  }

  public Kind kind() {
    return kind;
  }

  /** The topic's Kafka settings. The broker stamps records, so each journal has a single clock. */
  public Map<String, String> settings(Duration retention) {
    if (kind == Kind.LATEST) {
      return Map.of("cleanup.policy", "compact", "segment.bytes", Integer.toString(16 << 20));
    }
    // Only what Interlock alone must read is compressed, so that any client can read the rest.
    return Map.of(
        "compression.type",
        kind == Kind.JOURNAL || this == CHECKPOINTS ? "lz4" : "producer",
        "cleanup.policy",
        "delete",
        "retention.ms",
        Long.toString(retention.toMillis()),
        "segment.ms",
        Long.toString(Math.max(1, retention.toMillis() / 7)),
        "message.timestamp.type",
        "LogAppendTime");
  }
}
