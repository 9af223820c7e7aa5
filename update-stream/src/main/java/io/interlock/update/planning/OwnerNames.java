package io.interlock.update.planning;

/** The owners of table entries that the scheduler treats specially. */
public final class OwnerNames {
  /** The owner of tunnels, ingress entries and fallback routes. No other target may take it. */
  public static final String ROUTING = "routing";

  /** The owner of entries that were found on a switch and that no planner claims. */
  public static final String NOBODY = "";

  private OwnerNames() {}
}
