package io.interlock.schemas.decider;

import io.interlock.schemas.wire.Topic;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/**
 * A decider and its place in the pipeline.
 *
 * @param name names its Streams application and its state store
 * @param journal the one topic that it reads
 * @param restorer makes a network's decider from the rows that it stored, by key
 */
public record PipelineStage(
    String name, Topic journal, Function<SortedMap<String, SpecificRecord>, Decider> restorer) {

  /** The decider of a network that has no history. */
  public Decider start() {
    return restorer.apply(new TreeMap<>());
  }
}
