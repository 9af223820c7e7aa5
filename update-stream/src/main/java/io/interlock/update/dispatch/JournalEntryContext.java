package io.interlock.update.dispatch;

import io.interlock.schemas.decider.Decision;

/**
 * The journal entry that is being handled, and the decision that is being built for it.
 *
 * @param offset the entry's offset
 * @param nowMs the entry's time
 * @param cause the entry in words, recorded in the operations that it releases
 * @param decision collects the rows and outputs that follow from it
 */
record JournalEntryContext(long offset, long nowMs, String cause, Decision decision) {}
