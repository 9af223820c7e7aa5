package io.interlock.schemas;

/** A command could not do its job, for a reason that the message tells in full. Exit status 1. */
public final class FailureException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public FailureException(String message) {
    super(message);
  }

  public FailureException(String message, Throwable cause) {
    super(message, cause);
  }
}
