package io.interlock.schemas.decider;

import org.apache.avro.specific.SpecificRecord;

/**
 * One whole record of a journal.
 *
 * @param offset its place in the journal; offsets grow, with gaps
 * @param timeMs when it was written: the only clock that a decider has, and one that can step back
 * @param event the record
 */
public record JournalEntry(long offset, long timeMs, SpecificRecord event) {}
