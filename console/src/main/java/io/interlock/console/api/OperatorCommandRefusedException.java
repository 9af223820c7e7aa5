package io.interlock.console.api;

/** A command was understood, and the state of the network does not allow it. */
public final class OperatorCommandRefusedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public OperatorCommandRefusedException(String reason) {
    super(reason);
  }
}
