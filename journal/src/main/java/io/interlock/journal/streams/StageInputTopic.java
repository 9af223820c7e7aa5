package io.interlock.journal.streams;

import io.interlock.records.Chunk;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;

/**
 * A public topic that is merged into a stage's journal.
 *
 * @param types the records that belong on it; any other goes to the dead-letter topic
 * @param toAvro turns a value into single-object encoding, or throws {@code BadInputException}
 */
public record StageInputTopic(
    Topic topic, List<Class<? extends SpecificRecord>> types, UnaryOperator<byte[]> toAvro) {

  /** A feed that takes Avro only. */
  public StageInputTopic(Topic topic, List<Class<? extends SpecificRecord>> types) {
    this(topic, types, UnaryOperator.identity());
  }

  boolean carries(SpecificRecord event) {
    return event instanceof Chunk || types.contains(event.getClass());
  }
}
