package io.interlock.journal.streams;

import io.interlock.journal.client.KafkaCluster;
import java.nio.file.Path;
import java.time.Duration;

/**
 * The identity and settings of one controller process in a deployment.
 *
 * @param id unique among the running processes. One that restarts under the same id gets its
 *     partitions back at once, and aborts the transactions that it left open.
 * @param partitions how many each topic has
 * @param standbys how many other instances keep a warm copy of each store
 * @param checkpointEvery the longest time between two checkpoints of a journal
 * @param holdsBroker whether the broker runs in this process, so that no other could take over
 */
public record ControllerInstance(
    KafkaCluster cluster,
    String id,
    Path stateFolder,
    int partitions,
    int standbys,
    Duration checkpointEvery,
    boolean holdsBroker) {}
