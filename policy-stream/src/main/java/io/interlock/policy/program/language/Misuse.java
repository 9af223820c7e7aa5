package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Fault;

/** An operator cannot work on its operands. {@link Operator#apply} turns it into a fault. */
final class Misuse extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Fault.Reason reason;
  private final String explanation;

  private Misuse(Fault.Reason reason, String explanation) {
    // The compiler can throw these for many classes of packets, so they skip the cost of a stack
    // trace.
    super(explanation, null, false, false);
    this.reason = reason;
    this.explanation = explanation;
  }

  static Misuse ofType(String explanation) {
    return new Misuse(Fault.Reason.WRONG_TYPE, explanation);
  }

  static Misuse ofValue(String explanation) {
    return new Misuse(Fault.Reason.WRONG_VALUE, explanation);
  }

  static Misuse missingKey() {
    return new Misuse(Fault.Reason.MISSING_KEY, "the table lacks the key");
  }

  static Misuse expected(String wanted, Value found) {
    return ofType("expected " + wanted + ", and found " + found.kind());
  }

  Fault at(Position position) {
    return new Fault(position, reason, explanation);
  }
}
