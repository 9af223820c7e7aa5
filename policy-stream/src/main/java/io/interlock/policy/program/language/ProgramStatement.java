package io.interlock.policy.program.language;

import java.util.List;

/** A statement in a packet program's syntax tree. */
public sealed interface ProgramStatement {
  /** Sets a variable. */
  record Assign(String variable, ProgramExpression value) implements ProgramStatement {}

  /** Runs one of two blocks. An {@code elif} is an {@code If} within the second. */
  record If(
      ProgramExpression condition, List<ProgramStatement> ifTrue, List<ProgramStatement> ifFalse)
      implements ProgramStatement {}

  /** Repeats a block while a condition holds. */
  record While(
      ProgramSourcePosition position, ProgramExpression condition, List<ProgramStatement> body)
      implements ProgramStatement {}

  /** Repeats a block for each item of a list. */
  record For(
      ProgramSourcePosition position,
      String variable,
      ProgramExpression items,
      List<ProgramStatement> body)
      implements ProgramStatement {}

  /** Returns what to do with the packet. */
  record Return(ProgramExpression value) implements ProgramStatement {}

  /** Leaves the innermost loop, or skips the rest of its current iteration. */
  enum Jump implements ProgramStatement {
    BREAK,
    CONTINUE
  }
}
