package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.EvaluationFault;

/**
 * An operator cannot work on its operands. {@link ProgramExpressionOperator#apply} turns it into a
 * fault.
 */
final class InvalidOperandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final EvaluationFault.Reason reason;
  private final String explanation;

  private InvalidOperandException(EvaluationFault.Reason reason, String explanation) {
    // The compiler can throw these for many classes of packets, so they skip the cost of a stack
    // trace.
    super(explanation, null, false, false);
    this.reason = reason;
    this.explanation = explanation;
  }

  static InvalidOperandException ofType(String explanation) {
    return new InvalidOperandException(EvaluationFault.Reason.WRONG_TYPE, explanation);
  }

  static InvalidOperandException ofValue(String explanation) {
    return new InvalidOperandException(EvaluationFault.Reason.WRONG_VALUE, explanation);
  }

  static InvalidOperandException missingKey() {
    return new InvalidOperandException(
        EvaluationFault.Reason.MISSING_KEY, "the table lacks the key");
  }

  static InvalidOperandException expected(String wanted, ProgramValue found) {
    return ofType("expected " + wanted + ", and found " + found.kind());
  }

  EvaluationFault at(ProgramSourcePosition position) {
    return new EvaluationFault(position, reason, explanation);
  }
}
