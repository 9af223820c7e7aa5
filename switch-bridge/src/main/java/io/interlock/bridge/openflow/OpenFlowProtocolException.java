package io.interlock.bridge.openflow;

/** A problem that ends one OpenFlow connection. Its message is the reason, for the log. */
final class OpenFlowProtocolException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  OpenFlowProtocolException(String reason) {
    super(reason);
  }

  /** The reason behind any error, however futures and codecs have wrapped it. */
  static String reasonFor(Throwable error) {
    Throwable cause = error;
    while (!(cause instanceof OpenFlowProtocolException) && cause.getCause() != null) {
      cause = cause.getCause();
    }
    if (cause instanceof IndexOutOfBoundsException) {
      return "it sent a frame that is too short for its type";
    }
    return cause instanceof OpenFlowProtocolException
        ? String.valueOf(cause.getMessage())
        : cause.toString();
  }
}
