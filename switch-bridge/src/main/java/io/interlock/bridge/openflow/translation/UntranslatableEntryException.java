package io.interlock.bridge.openflow.translation;

/** An entry has no counterpart on the other side of the translation. */
public final class UntranslatableEntryException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  UntranslatableEntryException(String reason) {
    super(reason);
  }
}
