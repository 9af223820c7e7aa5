package io.interlock.te;

import io.interlock.schemas.BadInputException;
import java.util.Arrays;
import java.util.List;

/** The routing algorithms that the planner offers. */
public enum RoutingAlgorithm {
  /** Gives flows max-min fair rates that fit the links. */
  B4("b4"),
  /** Carries all demand, at close to the lowest possible maximum link utilization. */
  MIN_MLU("min-mlu"),
  /** Minimizes the maximum link utilization exactly, with a linear program. */
  LP("lp"),
  /** Moves flows, largest first, to the paths with the most free capacity. */
  DSRSU("dsrsu"),
  /** As DSRSU, but capacity that a flow leaves is not used again. */
  GRSU("grsu"),
  /** As min-mlu, moving only the largest fifth of the flows. */
  EMCF("emcf"),
  /** One shortest path by IGP weight. */
  OSPF("ospf"),
  /** All shortest paths by IGP weight, split evenly at each hop. */
  ECMP("ecmp");

  private final String label;

  RoutingAlgorithm(String label) {
    this.label = label;
  }

  /** The algorithm that settings call by this name. */
  public static RoutingAlgorithm named(String label) {
    for (RoutingAlgorithm algorithm : values()) {
      if (algorithm.label.equals(label)) {
        return algorithm;
      }
    }
    throw new BadInputException(
        "algorithm '" + label + "' is not one of " + String.join(", ", labels()));
  }

  public static List<String> labels() {
    return Arrays.stream(values()).map(RoutingAlgorithm::label).toList();
  }

  /**
   * Whether it keeps links from being overloaded by limiting flows. The others carry all demand.
   */
  boolean limitsRates() {
    return this == B4;
  }

  /** Whether its choice of paths depends on the links' capacities and loads. */
  boolean followsLoad() {
    return this != OSPF && this != ECMP;
  }

  public String label() {
    return label;
  }
}
