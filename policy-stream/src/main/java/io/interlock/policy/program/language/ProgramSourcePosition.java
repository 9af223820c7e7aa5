package io.interlock.policy.program.language;

import io.interlock.schemas.BadInputException;

/** A place in a program's text. Lines and columns count from 1. */
public record ProgramSourcePosition(int line, int column) {
  public BadInputException error(String cause) {
    return new BadInputException(this + ": " + cause);
  }

  @Override
  public String toString() {
    return "line " + line + ", column " + column;
  }
}
