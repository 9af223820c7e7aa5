package io.interlock.ingest.linkstate;

import io.interlock.records.Alias;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Keeps a network view within the size of one Kafka record. The topics that hold views and sites
 * are compacted, so their records cannot be cut into chunks.
 */
final class TopologySizeLimit {
  private TopologySizeLimit() {}

  /** Measures with the longest version number, so that what fits once fits in any later state. */
  static void requireFits(Topology topology, List<Alias> aliases) {
    int bytes =
        Math.max(
            Codec.encode(new NetworkView(Long.MAX_VALUE, topology, List.of())).length,
            Codec.encode(new Inventory(topology.getSwitches(), List.of(), aliases)).length);
    if (bytes > Chunks.MAX_WHOLE_BYTES) {
      throw new BadInputException(
          "the topology takes %s bytes, and a deployment's limit is %s"
              .formatted(bytes, Chunks.MAX_WHOLE_BYTES));
    }
  }

  /**
   * Copies the up states and capacities of {@code states} onto {@code shape}, which does not change
   * its encoded size.
   */
  static Topology withStates(Topology shape, Topology states) {
    Map<String, Switch> switches = new HashMap<>();
    states.getSwitches().forEach(node -> switches.put(node.getId(), node));
    Map<String, Link> links = new HashMap<>();
    states.getLinks().forEach(link -> links.put(ends(link), link));
    return new Topology(
        shape.getSwitches().stream()
            .map(node -> withState(node, switches.getOrDefault(node.getId(), node)))
            .toList(),
        shape.getLinks().stream()
            .map(link -> withState(link, links.getOrDefault(ends(link), link)))
            .toList());
  }

  private static Switch withState(Switch node, Switch state) {
    return Switch.newBuilder(node).setUp(state.getUp()).build();
  }

  private static Link withState(Link link, Link state) {
    return Link.newBuilder(link)
        .setUp(state.getUp())
        .setCapacityMbps(state.getCapacityMbps())
        .build();
  }

  private static String ends(Link link) {
    return LinkFlapDamper.linkKey(link.getFrom(), link.getTo());
  }
}
