package io.interlock.update.dependency;

/** Converts times to whole microseconds, the unit in which schedules are computed. */
public final class Microseconds {
  private Microseconds() {}

  /** Rounds up, and caps the time so that sums of times cannot overflow. */
  public static long fromMs(double ms) {
    return (long) Math.ceil(Math.min(ms, 1e9) * 1000 - 1e-6);
  }
}
