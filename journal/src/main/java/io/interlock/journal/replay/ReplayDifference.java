package io.interlock.journal.replay;

/**
 * A place where replay and the recording disagree.
 *
 * @param offset the journal entry whose decision differs
 * @param topic where the message went, or should have
 * @param recorded the recorded message as JSON, or "nothing"
 * @param replayed the same for the message that replay made
 */
public record ReplayDifference(
    String stage, String network, long offset, String topic, String recorded, String replayed) {}
