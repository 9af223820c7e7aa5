package io.interlock.te.model;

import java.util.concurrent.CancellationException;

/**
 * Lets a newer solve, such as one for a link failure, stop a long one. A solve that is not stopped
 * gives the same result as it would without these checks.
 */
public final class SolverCancellation {
  private SolverCancellation() {}

  /** Ends the solve if its thread was interrupted. */
  public static void check() {
    if (Thread.interrupted()) {
      throw new CancellationException("a newer solve took over");
    }
  }
}
