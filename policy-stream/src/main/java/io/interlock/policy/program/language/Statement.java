package io.interlock.policy.program.language;

import java.util.List;

/** A statement in a packet program's syntax tree. */
public sealed interface Statement {
  /** Sets a variable. */
  record Assign(String variable, Expression value) implements Statement {}

  /** Runs one of two blocks. An {@code elif} is an {@code If} within the second. */
  record If(Expression condition, List<Statement> ifTrue, List<Statement> ifFalse)
      implements Statement {}

  /** Repeats a block while a condition holds. */
  record While(Position position, Expression condition, List<Statement> body)
      implements Statement {}

  /** Repeats a block for each item of a list. */
  record For(Position position, String variable, Expression items, List<Statement> body)
      implements Statement {}

  /** Returns what to do with the packet. */
  record Return(Expression ending) implements Statement {}

  /** Leaves the innermost loop, or skips the rest of its current iteration. */
  enum Jump implements Statement {
    BREAK,
    CONTINUE
  }
}
