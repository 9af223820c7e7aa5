package io.interlock.update.planning;

import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.update.Resource;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Numbers, names and measures the resources that an update consumes: link bandwidth and transit
 * table slots. A plan numbers its view's links first, then its switches' transit tables. Amounts
 * are integers, so that a sum does not depend on the order of its terms.
 */
public final class LinkAndTableResources {
  /** The most traffic that a target may hold in all, so that no sum of amounts overflows. */
  public static final double MAX_MBPS = 1e9;

  /** The limit of a table with no stated capacity. */
  public static final long UNLIMITED = Long.MAX_VALUE / 4;

  private static final double ROUNDING_SLACK = 2e-7;
  private static final double UNITS_PER_MBPS = 1e9;

  private LinkAndTableResources() {}

  public static int count(Network network) {
    return network.linkCount() + network.switchCount();
  }

  public static int table(Network network, int node) {
    return network.linkCount() + node;
  }

  public static long units(double mbps) {
    return Math.round(Math.min(mbps, MAX_MBPS) * UNITS_PER_MBPS);
  }

  /** A link's limit, with a little extra for the rounding of rates and weights. */
  public static long withRoundingSlack(long limit) {
    return limit + (long) (limit * ROUNDING_SLACK);
  }

  public static double mbps(long units) {
    return units / UNITS_PER_MBPS;
  }

  /** Whether an entry counts against its switch's rule capacity. */
  public static boolean takesSlot(@Nullable TableEntry entry) {
    return entry instanceof Rule rule && rule.getTable() == TableLayout.TRANSIT;
  }

  /** A key that identifies the resource across network views, unlike its number. */
  public static List<String> key(Resource resource) {
    String from = resource.getSwitchId();
    return resource.getTo().map(to -> List.of(from, to)).orElse(List.of(from));
  }

  public static List<String> key(Network network, int resource) {
    return resource < network.linkCount()
        ? List.of(network.link(resource).getFrom(), network.link(resource).getTo())
        : List.of(network.node(resource - network.linkCount()).getId());
  }

  /** Such as "link A>B" or "the table of C". */
  public static String name(List<String> key) {
    return key.size() == 1 ? "the table of " + key.get(0) : "link " + String.join(">", key);
  }
}
