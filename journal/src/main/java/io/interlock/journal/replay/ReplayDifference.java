package io.interlock.journal.replay;

import io.interlock.journal.runner.RunningRelease;

/**
 * A place where replay and the recording disagree.
 *
 * @param offset the journal entry whose decision differs
 * @param topic where the message went, or should have
 * @param recorded the recorded message as JSON, or "nothing"
 * @param replayed the same for the message that replay made
 * @param recordedBy the release that made the recording there
 */
public record ReplayDifference(
    String stage,
    String network,
    long offset,
    String topic,
    String recorded,
    String replayed,
    String recordedBy) {

  /** Whether the difference may only be that this release decides better. */
  public boolean crossesReleases() {
    return !recordedBy.equals(RunningRelease.CURRENT.getVersion());
  }
}
