package io.interlock.bridge.openflow.translation;

import org.projectfloodlight.openflow.types.U64;

/** The top 24 bits of a flow entry's cookie, which mark it as Interlock's and tell its purpose. */
public enum FlowCookie {
  /** A rule of the scheduler's. */
  RULE(1),
  /** A default rule or a demand counter, which the bridge installs by itself. */
  DEFAULT_RULE(2),
  /** An entry for a host that the bridge has heard from. */
  HOST(3);

  public static final U64 MASK = U64.of(-1L << 40);

  private final long bits;

  FlowCookie(long purpose) {
    bits = (0x11C000L | purpose) << 40;
  }

  public long bits() {
    return bits;
  }

  public boolean marks(U64 cookie) {
    return (cookie.getValue() & MASK.getValue()) == bits;
  }
}
