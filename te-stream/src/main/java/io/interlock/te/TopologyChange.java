package io.interlock.te;

import io.interlock.records.Link;
import io.interlock.schemas.network.Network;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * How one view of a network differs from the one before.
 *
 * @param description such as "link A-B down"
 * @param losesCapacity whether a plan for the earlier view may be unsafe on the later
 * @param cutsLink whether a link that carried traffic no longer can
 */
record TopologyChange(String description, boolean losesCapacity, boolean cutsLink) {
  static TopologyChange between(Network before, Network after) {
    Set<String> changes = new LinkedHashSet<>();
    for (int node = 0; node < after.switchCount(); node++) {
      int earlier = before.switchNumber(after.node(node).getId());
      boolean up = after.node(node).getUp();
      if (earlier != Network.NONE && before.node(earlier).getUp() != up) {
        changes.add("switch " + after.node(node).getId() + state(up));
      }
    }
    boolean losesCapacity = false;
    boolean cutsLink = false;
    for (int number = 0; number < before.linkCount(); number++) {
      Link link = before.link(number);
      int later = after.linkNumber(link.getFrom(), link.getTo());
      double capacityMbps = later == Network.NONE ? 0 : after.capacityMbps(later);
      losesCapacity |= capacityMbps < before.capacityMbps(number);
      cutsLink |= capacityMbps == 0 && before.isUp(number);
      if (later != Network.NONE && after.link(later).getUp() != link.getUp()) {
        String state = state(!link.getUp());
        if (!changes.contains("link " + link.getTo() + "-" + link.getFrom() + state)) {
          changes.add("link " + link.getFrom() + "-" + link.getTo() + state);
        }
      }
    }
    String first = changes.stream().findFirst().orElse("new topology");
    String rest = changes.size() > 1 ? " and " + (changes.size() - 1) + " more" : "";
    return new TopologyChange(first + rest, losesCapacity, cutsLink);
  }

  private static String state(boolean up) {
    return up ? " up" : " down";
  }
}
