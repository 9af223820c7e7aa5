package io.interlock.te;

import io.interlock.records.LinkLoad;
import io.interlock.records.ReservedCapacity;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * How a {@link ReservedCapacity} differs from the one before, in what a plan depends on.
 *
 * @param description such as "more capacity reserved"
 * @param losesCapacity whether a plan for the earlier one may be unsafe under the later
 */
record ReservationChange(String description, boolean losesCapacity) {
  /** Empty if the same plan serves both. */
  static Optional<ReservationChange> between(ReservedCapacity before, ReservedCapacity after) {
    Map<List<String>, Double> earlier = byLink(before.getRequested());
    if (byLink(after.getRequested()).entrySet().stream()
        .anyMatch(link -> link.getValue() > earlier.getOrDefault(link.getKey(), 0.0))) {
      return Optional.of(new ReservationChange("more capacity reserved", true));
    }
    if (before.getFallback() != after.getFallback()) {
      return Optional.of(
          new ReservationChange(
              after.getFallback() ? "fallback on" : "fallback off", !after.getFallback()));
    }
    if (before.getForwarding() != after.getForwarding()) {
      return Optional.of(new ReservationChange("new forwarding", false));
    }
    if (!before.getSlots().equals(after.getSlots())) {
      return Optional.of(new ReservationChange("a policy's table entries changed", false));
    }
    return before.getRequested().equals(after.getRequested())
        ? Optional.empty()
        : Optional.of(new ReservationChange("less capacity reserved", false));
  }

  private static Map<List<String>, Double> byLink(List<LinkLoad> loads) {
    return loads.stream()
        .collect(
            Collectors.toMap(
                load -> List.of(load.getFrom(), load.getTo()), LinkLoad::getRateMbps, Double::sum));
  }
}
