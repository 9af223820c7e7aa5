package io.interlock.policy.handler;

import java.util.List;
import java.util.SortedMap;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;

/**
 * Registers a handler with the policy stage: which events it gets, and how it is restored.
 *
 * @param name keeps its stored rows apart from those of other handlers
 * @param publicEvents the records that anyone may publish for it on the policy topic
 * @param ownEvents other journal records that only it gets, such as the results of its background
 *     work
 * @param restorer builds the handler from its rows, whose keys have the prefix removed
 */
public record PolicyHandlerRegistration(
    String name,
    List<Class<? extends SpecificRecord>> publicEvents,
    List<Class<? extends SpecificRecord>> ownEvents,
    Function<SortedMap<String, SpecificRecord>, PolicyHandler> restorer) {

  public boolean owns(SpecificRecord event) {
    return publicEvents.contains(event.getClass()) || ownEvents.contains(event.getClass());
  }

  /** What the keys of its rows begin with in the stage's store. */
  public String rowPrefix() {
    return name + "/";
  }
}
