package io.interlock.policy.multicast;

import io.interlock.records.multicast.Subscriber;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.avro.specific.SpecificRecord;

/** Finds the streams that have no way around a network's drains. */
public final class StreamDrainForecast {
  private StreamDrainForecast() {}

  /**
   * Each such stream with the places that need the drained way, as "stream from A to D, E".
   *
   * @param rows those of the {@link MulticastSubscriptionHandler}
   */
  public static List<String> streamsOnDrains(Map<String, SpecificRecord> rows, Network network) {
    MulticastShortestPaths paths = new MulticastShortestPaths(network);
    SortedMap<String, SortedSet<String>> places = new TreeMap<>();
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Subscriber subscriber) {
        List<String> served = new ArrayList<>(subscriber.getPredicted());
        served.add(subscriber.getAt());
        for (String source : subscriber.getSources()) {
          served.stream()
              .filter(place -> crossesDrain(paths, source, place))
              .forEach(places.computeIfAbsent(source, none -> new TreeSet<>())::add);
        }
      }
    }
    return places.entrySet().stream()
        .filter(stream -> !stream.getValue().isEmpty())
        .map(
            stream ->
                "stream from " + stream.getKey() + " to " + String.join(", ", stream.getValue()))
        .toList();
  }

  private static boolean crossesDrain(MulticastShortestPaths paths, String source, String place) {
    int from = paths.network.switchNumber(source);
    int to = paths.network.switchNumber(place);
    return from != Network.NONE
        && to != Network.NONE
        && paths.network.crossesDrain(paths.treeFrom(from).path(to));
  }
}
