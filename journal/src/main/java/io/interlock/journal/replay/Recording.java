package io.interlock.journal.replay;

import io.interlock.schemas.decider.Stage;
import java.util.List;

/** A deployment's history: in its topics, or exported to a file. */
public interface Recording extends AutoCloseable {
  /** A stage's history for each network, in the order of the networks' names. */
  List<Track> tracks(Stage stage);

  @Override
  void close();
}
