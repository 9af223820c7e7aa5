package io.interlock.journal.recovery;

import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * How a stage goes on with one partition of its journal.
 *
 * @param topicId Kafka's id of the journal
 * @param offset the first message to decide
 * @param damage what happened to the journal, if it does not simply continue what was decided
 * @param rebuiltRows each network's rows, if the store was lost and has to be filled with them
 */
public record JournalResumption(
    String topicId,
    long offset,
    Optional<String> damage,
    Map<String, SortedMap<String, SpecificRecord>> rebuiltRows) {}
