package io.interlock.policy.program.language;

import java.util.List;

/** An expression, with {@code and}, {@code or} and the other shorthands spelled out. */
public sealed interface ProgramExpression {
  /** A value that is written in the text. */
  record Literal(ProgramValue value) implements ProgramExpression {}

  /** A variable, or a constant from the top of the program. */
  record Variable(ProgramSourcePosition position, String name) implements ProgramExpression {}

  /** A field of the packet. */
  record FieldRead(PacketField field) implements ProgramExpression {}

  /** An operator. All its operands are evaluated first, from left to right. */
  record OperatorCall(
      ProgramSourcePosition position,
      ProgramExpressionOperator operator,
      List<ProgramExpression> operands)
      implements ProgramExpression {}

  /** One of two expressions. The other is not evaluated. */
  record Conditional(
      ProgramExpression condition, ProgramExpression ifTrue, ProgramExpression ifFalse)
      implements ProgramExpression {}

  /** A middlebox's verdict on the packet. */
  record MiddleboxCall(ProgramSourcePosition position, ProgramExpression middlebox)
      implements ProgramExpression {}
}
