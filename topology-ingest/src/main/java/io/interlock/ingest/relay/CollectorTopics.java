package io.interlock.ingest.relay;

import io.interlock.ingest.text.InputLocation;
import io.interlock.schemas.BadInputException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The topics that collectors write, by what they hold. */
public record CollectorTopics(
    List<String> flows, List<String> gnmic, List<String> gobmpNodes, List<String> gobmpLinks) {

  /** Checks the names. */
  public CollectorTopics {
    Set<String> seen = new HashSet<>();
    for (List<String> topics : List.of(flows, gnmic, gobmpNodes, gobmpLinks)) {
      for (String topic : topics) {
        if (!seen.add(checked(topic))) {
          throw new BadInputException("topic " + topic + " is given to two collectors");
        }
      }
    }
  }

  /** Returns the name if a collector's topic may have it. */
  public static String checked(String topic) {
    if (!topic.matches("(?!\\.+$|__|interlock\\.)[a-zA-Z0-9._-]{1,249}")) {
      throw new BadInputException(
          InputLocation.quote(topic)
              + " cannot be a collector's topic: use letters, digits and . _ -, and do not start"
              + " with interlock.");
    }
    return topic;
  }

  List<String> linkState() {
    return Stream.of(gnmic, gobmpNodes, gobmpLinks).flatMap(List::stream).toList();
  }
}
