package io.interlock.ingest.model;

/** An ordered pair of names, such as the two ends of a link, for use as a hash key. */
public record EndpointPair(String from, String to) {
  /**
   * Names such as r12 differ by little. With the usual multiplier of 31 their pairs collide, and
   * the more of them there are, the slower each lookup gets.
   */
  public static int hash(String from, String to) {
    return from.hashCode() * 0x9E3779B1 + to.hashCode();
  }

  @Override
  public int hashCode() {
    return hash(from, to);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof EndpointPair ends && from.equals(ends.from) && to.equals(ends.to);
  }
}
