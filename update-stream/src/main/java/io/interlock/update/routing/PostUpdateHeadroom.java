package io.interlock.update.routing;

import io.interlock.update.forwarding.FlowPlacement;
import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import java.util.List;

/**
 * The room left on each link and in each table after the plan has ended, kept up to date as flows
 * are admitted or held back.
 */
final class PostUpdateHeadroom {
  private final long[] free;

  /** By tunnel: how many flows use it in the end, and so keep its present entries. */
  private final int[] finalUsers;

  /** By tunnel: how many moving flows need its missing entries written. */
  private final int[] movingUsers;

  /**
   * Starts with no flow but those that are settled, which keep the given tunnels.
   *
   * @param free the room on each link with none of these flows, and in each table as it is now
   */
  PostUpdateHeadroom(long[] free, List<Tunnel> tunnels, List<Tunnel> kept) {
    this.free = free;
    finalUsers = new int[tunnels.size()];
    movingUsers = new int[tunnels.size()];
    for (Tunnel tunnel : tunnels) {
      for (int table : tunnel.slotsFreed(false)) {
        free[table]++;
      }
    }
    kept.forEach(tunnel -> countUser(finalUsers, tunnel, tunnel.slotsFreed(false), 1));
  }

  long free(int resource) {
    return free[resource];
  }

  /** Adds a flow, or with a count of -1 takes it out. Only a flow that moves builds its tunnels. */
  void add(FlowPlacement placement, boolean moves, int count) {
    LinkLoadVector load = placement.load();
    for (int at = 0; at < load.size(); at++) {
      free[load.resource(at)] -= count * load.amount(at);
    }
    for (Tunnel tunnel : placement.tunnels()) {
      countUser(finalUsers, tunnel, tunnel.slotsFreed(false), count);
      if (moves) {
        countUser(movingUsers, tunnel, tunnel.slotsToBuild(false), count);
      }
    }
  }

  /** A resource that is overfull in the end and that this move adds to, or -1. */
  int overfilledBy(FlowPlacement from, FlowPlacement to) {
    LinkLoadVector load = to.load();
    for (int at = 0; at < load.size(); at++) {
      int link = load.resource(at);
      if (free[link] < 0
          && (to.restoresDroppedTraffic() || load.amount(at) > from.minLoad().on(link))) {
        return link;
      }
    }
    for (Tunnel tunnel : to.tunnels()) {
      for (int table : tunnel.slotsToBuild(false)) {
        if (free[table] < 0) {
          return table;
        }
      }
    }
    return -1;
  }

  /** Takes the slots when the tunnel gets its first user, and frees them when it loses its last. */
  private void countUser(int[] users, Tunnel tunnel, int[] tables, int count) {
    users[tunnel.number] += count;
    if (users[tunnel.number] == Math.max(0, count)) {
      for (int table : tables) {
        free[table] -= count;
      }
    }
  }
}
