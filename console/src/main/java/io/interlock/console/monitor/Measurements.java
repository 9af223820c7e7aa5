package io.interlock.console.monitor;

import io.interlock.records.UpdateReport;
import io.interlock.records.Violation;

/** Is told of what happens while a {@link Monitor} runs, and of nothing from before. */
public interface Measurements {
  /** A network has come to be known, at the start or later. */
  void found(String network);

  void ended(String network, UpdateReport report);

  void violated(String network, Violation violation);

  /** The network is empty if the record's key names none that is known. */
  void setAside(String network);

  /** From the entry that started a solve to its result's arrival in the journal. */
  void solved(String network, long tookMs);

  /** From an operation's arrival on its topic to that of its acknowledgement. */
  void acknowledged(String network, long tookMs);
}
