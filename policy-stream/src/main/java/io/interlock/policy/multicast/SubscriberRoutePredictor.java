package io.interlock.policy.multicast;

import io.interlock.records.Switch;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds a subscriber's access point and predicts the next ones, treating links as streets. The
 * method is SDIV's PathFind: start within 90 degrees of the heading, and then always go to the
 * neighbour that makes the smallest detour on the way to the destination. If that reaches a dead
 * end, the shortest path is used instead.
 */
public final class SubscriberRoutePredictor {
  private static final int MAX_LOOKAHEAD = 64;

  /** The cosine of an angle just under a right one, so that a side street does not count. */
  private static final double MIN_AHEAD_COSINE = 0.02;

  private record MapOffset(double east, double north) {
    double length() {
      return Math.sqrt(east * east + north * north);
    }
  }

  private final MulticastShortestPaths paths;
  private final Network network;

  public SubscriberRoutePredictor(MulticastShortestPaths paths) {
    this.paths = paths;
    network = paths.network;
  }

  /** The access point that is named, or else the one nearest to the position. */
  public String accessPoint(Whereabouts where) {
    if (where.getAt().isPresent()) {
      return network.node(requireSwitch(where.getAt().get(), "access point")).getId();
    }
    double latitude = where.getLatitude().orElse(Double.NaN);
    double longitude = where.getLongitude().orElse(Double.NaN);
    if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) {
      throw new BadInputException("it needs an access point, or a valid latitude and longitude");
    }
    return network.topology().getSwitches().stream()
        .filter(node -> node.getUp() && hasCoordinates(node))
        .min(Comparator.comparingDouble(node -> offset(latitude, longitude, node).length()))
        .orElseThrow(() -> new BadInputException("no switch has a position; name an access point"))
        .getId();
  }

  /**
   * The switches that the subscriber is expected to pass after its access point, in order; empty if
   * it gives no heading.
   */
  public List<String> route(Whereabouts where, String defaultDestination) {
    int start = network.switchNumber(accessPoint(where));
    int goal = requireSwitch(where.getDestination().orElse(defaultDestination), "destination");
    if (where.getLookahead() < 0 || where.getLookahead() > MAX_LOOKAHEAD) {
      throw new BadInputException("its lookahead is not from 0 to " + MAX_LOOKAHEAD);
    }
    if (!Double.isFinite(where.getHeading().orElse(0.0))) {
      throw new BadInputException("its heading is not a number of degrees");
    }
    return where.getHeading().stream()
        .flatMap(
            heading ->
                followHeading(start, goal, heading)
                    .orElseGet(() -> paths.path(start, goal))
                    .stream())
        .limit(where.getLookahead())
        .map(node -> network.node(node).getId())
        .toList();
  }

  /**
   * The number of a switch that a request names. The role, such as "source", goes into the error
   * for an unknown one.
   */
  public int requireSwitch(String id, String role) {
    int node = network.switchNumber(id);
    if (node == Network.NONE) {
      throw new BadInputException("unknown " + role + " \"" + id + "\"");
    }
    return node;
  }

  private Optional<List<Integer>> followHeading(int start, int goal, double headingDegrees) {
    if (!hasCoordinates(network.node(start)) || !hasCoordinates(network.node(goal))) {
      return Optional.empty();
    }
    List<Integer> route = new ArrayList<>();
    for (int at = start; at != goal; at = route.get(route.size() - 1)) {
      int here = at;
      Optional<Integer> next =
          neighbours(here)
              .filter(node -> node != start && !route.contains(node))
              .filter(node -> here != start || isAhead(offset(here, node), headingDegrees))
              .boxed()
              .min(
                  Comparator.comparingDouble(
                      node -> offset(here, node).length() + offset(node, goal).length()));
      if (next.isEmpty()) {
        return Optional.empty();
      }
      route.add(next.get());
    }
    return Optional.of(route);
  }

  /**
   * The neighbours that have coordinates. Links that are down count too, since a subscriber can
   * still travel that way.
   */
  private IntStream neighbours(int from) {
    return Arrays.stream(network.leaving(from))
        .map(network::to)
        .filter(node -> hasCoordinates(network.node(node)));
  }

  private static boolean isAhead(MapOffset street, double headingDegrees) {
    double heading = Math.toRadians(headingDegrees);
    double along = street.east * StrictMath.sin(heading) + street.north * StrictMath.cos(heading);
    return along > MIN_AHEAD_COSINE * street.length();
  }

  private static boolean hasCoordinates(Switch node) {
    return node.getLatitude().isPresent() && node.getLongitude().isPresent();
  }

  private MapOffset offset(int from, int to) {
    Switch origin = network.node(from);
    return offset(
        origin.getLatitude().orElseThrow(), origin.getLongitude().orElseThrow(), network.node(to));
  }

  /**
   * The offset from a point to a switch, in degrees of latitude, treating the map as flat around
   * that point.
   */
  private static MapOffset offset(double latitude, double longitude, Switch to) {
    double east = Math.IEEEremainder(to.getLongitude().orElseThrow() - longitude, 360);
    return new MapOffset(
        east * StrictMath.cos(Math.toRadians(latitude)), to.getLatitude().orElseThrow() - latitude);
  }
}
