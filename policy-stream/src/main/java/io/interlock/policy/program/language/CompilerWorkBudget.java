package io.interlock.policy.program.language;

import io.interlock.schemas.BadInputException;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * Limits the work spent on compiling one program. It counts steps and not time, so the same program
 * is refused at the same place on every machine.
 */
public final class CompilerWorkBudget {
  public static final long MAX_STEPS = 60_000_000;

  /**
   * The steps charged for looking up or storing a result. Following one edge of a diagram is one
   * step.
   */
  public static final int LOOKUP_STEPS = 10;

  private long spent;
  private @Nullable ProgramSourcePosition currentPosition;

  /**
   * Sets the source position that an error about the next steps will name, and stops the work if
   * the thread was interrupted.
   */
  public void workingOn(@Nullable ProgramSourcePosition position) {
    currentPosition = position;
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException();
    }
  }

  public void spend(long steps) {
    spent += steps;
    if (spent > MAX_STEPS) {
      throw tooLarge("it takes more than " + MAX_STEPS / 1_000_000 + " million steps to compile");
    }
  }

  /**
   * Whether a search should stop, to leave enough steps for generating the rules of what it found.
   */
  public boolean isRunningLow() {
    return spent > MAX_STEPS / 3;
  }

  public BadInputException tooLarge(String cause) {
    String message = "the program is too large: " + cause;
    return currentPosition == null
        ? new BadInputException(message)
        : currentPosition.error(message);
  }
}
