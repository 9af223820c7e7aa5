package io.interlock.console.tables;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.update.forwarding.RoutingEntryFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Which switch each IPv4 address lies behind. The longest prefix wins. */
public final class SiteAddresses {
  private final Map<FieldMatch, Integer> siteByPrefix = new LinkedHashMap<>();
  private final Map<Integer, List<Long>> samples = new ConcurrentHashMap<>();

  public SiteAddresses(Network network) {
    for (int node = 0; node < network.switchCount(); node++) {
      for (FieldMatch prefix : RoutingEntryFormat.prefixes(network, node)) {
        siteByPrefix.putIfAbsent(prefix, node);
      }
    }
  }

  /** The switch's number, or {@link Network#NONE}. */
  public int siteOf(long address) {
    for (int hostBits = 0; hostBits <= Integer.SIZE; hostBits++) {
      Integer site =
          siteByPrefix.get(FieldMatches.masked(Field.IPV4_DST, address, -1L << hostBits));
      if (site != null) {
        return site;
      }
    }
    return Network.NONE;
  }

  /** An address in each of the switch's prefixes, outside those of other switches within it. */
  public List<Long> samplesAt(int node) {
    return samples.computeIfAbsent(
        node,
        unused ->
            siteByPrefix.entrySet().stream()
                .filter(site -> site.getValue() == node)
                .flatMap(site -> sampleIn(site.getKey(), node).stream())
                .toList());
  }

  /** Tries the prefix's start, and then the first addresses after each other prefix. */
  private Optional<Long> sampleIn(FieldMatch prefix, int node) {
    Stream<Long> afterOthers =
        siteByPrefix.keySet().stream()
            .map(other -> other.getValue() + Long.lowestOneBit(other.getMask()));
    return Stream.concat(Stream.of(prefix.getValue()), afterOthers)
        .flatMap(start -> Stream.of(start + 1, start))
        .filter(address -> (address & prefix.getMask()) == prefix.getValue())
        .filter(address -> siteOf(address) == node)
        .findFirst();
  }
}
