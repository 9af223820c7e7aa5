package io.interlock.console.api;

/** A command was understood, and the state of the network does not allow it. */
public final class Refused extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Refused(String reason) {
    super(reason);
  }
}
