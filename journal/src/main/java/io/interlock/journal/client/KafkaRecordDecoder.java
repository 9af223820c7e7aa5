package io.interlock.journal.client;

import io.interlock.journal.runner.KafkaMessage;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Reassembler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decodes the messages that one consumer polls, and joins chunks into whole records. An unreadable
 * message is logged and skipped.
 */
public final class KafkaRecordDecoder {
  private static final Logger LOG = LoggerFactory.getLogger(KafkaRecordDecoder.class);

  /** A whole record, with the last of the messages that carried it. */
  public record ReceivedRecord(String network, KafkaMessage last, SpecificRecord value) {
    public long offset() {
      return last.offset();
    }

    public long timeMs() {
      return last.timeMs();
    }
  }

  private final Map<String, Reassembler> reassemblers = new HashMap<>();

  public List<ReceivedRecord> decode(Iterable<ConsumerRecord<String, byte[]>> messages) {
    return decode(messages, message -> true);
  }

  /** The same for the messages that pass a test, which sees each chunk by itself. */
  List<ReceivedRecord> decode(
      Iterable<ConsumerRecord<String, byte[]>> messages, Predicate<SpecificRecord> wanted) {
    List<ReceivedRecord> whole = new ArrayList<>();
    for (ConsumerRecord<String, byte[]> message : messages) {
      String network = KafkaCluster.networkOf(message.key());
      try {
        Optional.of(Codec.decode(message.value()))
            .filter(wanted)
            .flatMap(reassemblers.computeIfAbsent(network, unused -> new Reassembler())::accept)
            .map(
                value ->
                    new ReceivedRecord(network, KafkaProvenanceHeaders.message(message), value))
            .ifPresent(whole::add);
      } catch (BadInputException e) {
        LOG.warn(
            "Passed over {}-{} offset {}: {}",
            message.topic(),
            message.partition(),
            message.offset(),
            e.reason());
      }
    }
    return whole;
  }
}
