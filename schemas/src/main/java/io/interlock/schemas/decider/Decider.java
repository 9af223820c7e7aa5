package io.interlock.schemas.decider;

/**
 * The logic of one stage for one network: {@code (state, event) -> (changes, outputs)}.
 *
 * <p>A decider has no Kafka, socket, clock, thread, unseeded randomness or hash-order iteration. It
 * may keep any indexes in memory, but all that it knows must follow from the rows that it stored:
 * one restored from those rows, after any entry, decides exactly as the original would.
 */
public interface Decider {
  /**
   * Handles the next entry of the journal.
   *
   * <p>Besides its own events, every decider may get a {@code Tick}, a {@code WorkFailed} and a
   * {@code Resumed}. After a {@code Tick} or a {@code Resumed} it asks again for any wake-up that
   * it still needs, and after a {@code Resumed} also for any work whose result it still awaits.
   *
   * <p>Bad input is answered with {@link Decision#reject}. If this method throws instead, the entry
   * is set aside and the decider is restored from its rows, which is safe but slow.
   */
  Decision decide(JournalEntry entry);
}
