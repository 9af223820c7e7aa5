package io.interlock.journal.runner;

/** What became of one message of a journal. */
public enum MessageOutcome {
  /** The decider took it, and may have rejected its content. */
  DECIDED,
  /** It is a chunk before the last, or a record for the runtime. */
  NOTHING_TO_DECIDE,
  /** It was set aside before any decider saw it. */
  UNREADABLE,
  /** The decider threw, and it was set aside. */
  FAILED,
  /** It is a second copy of a public record, and more such copies should follow. */
  REPEATED,
  /** It is a second copy of the last public record that was taken, so new ones come next. */
  LAST_REPEATED
}
