package io.interlock.app.pipeline;

import io.interlock.app.cluster.DataFolder;
import java.util.Optional;

/**
 * How far a run has come in its traffic scenario, kept in the data folder. Update reports show that
 * too, but they expire.
 *
 * @param shiftMs what is added to the scenario's times
 * @param appliedMs the time of the last interval known to be applied
 */
record TrafficFeedBookmark(String fingerprint, long shiftMs, long appliedMs) {
  static Optional<TrafficFeedBookmark> read(DataFolder folder, String network) {
    return DataFolder.readText(folder.path(), name(network))
        .map(text -> text.split(" ", -1))
        .filter(words -> words.length == 3)
        .map(
            words ->
                new TrafficFeedBookmark(
                    words[0], Long.parseLong(words[1]), Long.parseLong(words[2])));
  }

  void save(DataFolder folder, String network) {
    folder.writeText(name(network), fingerprint + " " + shiftMs + " " + appliedMs);
  }

  private static String name(String network) {
    return "traffic-" + network;
  }
}
