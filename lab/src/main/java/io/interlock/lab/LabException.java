package io.interlock.lab;

/** A lab could not be made, used or removed. The message is all that the user needs. */
public final class LabException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  LabException(String message) {
    super(message);
  }
}
