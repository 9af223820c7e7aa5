package io.interlock.update.ordering;

import io.interlock.update.forwarding.LinkLoadVector;
import io.interlock.update.forwarding.Tunnel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Tracks the free room on links and in tables as shifts are made one at a time. A tunnel is built
 * when a flow first needs it, and removed once no flow uses it or has it as its target.
 */
public final class LinkAndTableUsage {
  /** No resource. */
  public static final int NONE = -1;

  private static final byte AS_FOUND = 0;
  private static final byte BUILT = 1;
  private static final byte REMOVED = 2;
  private static final int[] NO_SLOTS = {};

  private final long[] free;
  private int[] users;
  private byte[] states;

  /** Starts with this much of each resource free. It is negative where one is overfull. */
  public LinkAndTableUsage(long[] free) {
    this(free.clone(), new int[16], new byte[16]);
  }

  private LinkAndTableUsage(long[] free, int[] users, byte[] states) {
    this.free = free;
    this.users = users;
    this.states = states;
  }

  public LinkAndTableUsage copy() {
    return new LinkAndTableUsage(free.clone(), users.clone(), states.clone());
  }

  /** Lowers the limits of the first resources by these amounts. */
  public void lowerLimits(long[] amounts) {
    for (int resource = 0; resource < amounts.length; resource++) {
      free[resource] -= amounts[resource];
    }
  }

  public int resourceCount() {
    return free.length;
  }

  public long free(int resource) {
    return free[resource];
  }

  /** Counts a flow that uses these tunnels, or will in the end. */
  public void use(List<Tunnel> tunnels) {
    for (Tunnel tunnel : tunnels) {
      growArraysFor(tunnel);
      users[tunnel.number]++;
    }
  }

  /** Removes the tunnel if no flow needs it, and returns whether it did. */
  public boolean removeIfIdle(Tunnel tunnel) {
    growArraysFor(tunnel);
    if (users[tunnel.number] > 0) {
      return false;
    }
    for (int table : slotsFreed(tunnel)) {
      free[table]++;
    }
    states[tunnel.number] = REMOVED;
    return true;
  }

  /** A resource that has no room for the shift, or {@link #NONE}. */
  public int blockingResource(TrafficShift shift) {
    LinkLoadVector change = shift.change();
    for (int at = 0; at < change.size(); at++) {
      if (change.amount(at) > 0 && change.amount(at) > free[change.resource(at)]) {
        return change.resource(at);
      }
    }
    int lacking = NONE;
    for (int link : shift.linksToCheck()) {
      lacking = free[link] < 1 ? link : lacking;
    }
    for (Tunnel tunnel : shift.to().tunnels()) {
      for (int table : slotsToBuild(tunnel)) {
        lacking = --free[table] < 0 ? table : lacking;
      }
    }
    for (Tunnel tunnel : shift.to().tunnels()) {
      for (int table : slotsToBuild(tunnel)) {
        free[table]++;
      }
    }
    return lacking;
  }

  public boolean fits(TrafficShift shift) {
    return blockingResource(shift) == NONE;
  }

  /** Makes the shift whether or not it fits, and returns the tunnels that are removed after it. */
  public List<Tunnel> apply(TrafficShift shift) {
    LinkLoadVector change = shift.change();
    for (int at = 0; at < change.size(); at++) {
      free[change.resource(at)] -= change.amount(at);
    }
    use(shift.to().tunnels());
    for (Tunnel tunnel : shift.to().tunnels()) {
      for (int table : slotsToBuild(tunnel)) {
        free[table]--;
      }
      states[tunnel.number] = BUILT;
    }
    List<Tunnel> removed = new ArrayList<>(1);
    for (Tunnel tunnel : shift.from().tunnels()) {
      users[tunnel.number]--;
      if (removeIfIdle(tunnel)) {
        removed.add(tunnel);
      }
    }
    return removed;
  }

  /**
   * What the shifts together take of each resource. A tunnel that several share is counted once for
   * each.
   */
  long[] wantedBy(List<TrafficShift> shifts) {
    long[] wanted = new long[free.length];
    for (TrafficShift shift : shifts) {
      forEachClaim(shift, (resource, amount) -> wanted[resource] += Math.max(0, amount));
    }
    return wanted;
  }

  /** Whether the tables can hold all that the shifts build, before anything is removed. */
  boolean hasSlotsFor(List<TrafficShift> shifts) {
    long[] left = free.clone();
    return shifts.stream()
        .flatMap(shift -> shift.to().tunnels().stream())
        .distinct()
        .flatMapToInt(tunnel -> IntStream.of(slotsToBuild(tunnel)))
        .allMatch(table -> --left[table] >= 0);
  }

  /** Tells the consumer what the shift takes, and may release, of each link and table. */
  void forEachClaim(TrafficShift shift, ClaimConsumer claims) {
    LinkLoadVector change = shift.change();
    for (int at = 0; at < change.size(); at++) {
      claims.accept(change.resource(at), change.amount(at));
    }
    shift.linksToCheck().forEach(link -> claims.accept(link, 1));
    for (Tunnel tunnel : shift.to().tunnels()) {
      for (int table : slotsToBuild(tunnel)) {
        claims.accept(table, 1);
      }
    }
    for (Tunnel tunnel : shift.from().tunnels()) {
      if (!shift.move().to().tunnels().contains(tunnel)) {
        for (int table : slotsFreed(tunnel)) {
          claims.accept(table, -1);
        }
      }
    }
  }

  /** Receives amounts of resources: positive if taken, negative if released. */
  interface ClaimConsumer {
    void accept(int resource, long amount);
  }

  private int[] slotsToBuild(Tunnel tunnel) {
    byte state = state(tunnel);
    return state == BUILT ? NO_SLOTS : tunnel.slotsToBuild(state == REMOVED);
  }

  private int[] slotsFreed(Tunnel tunnel) {
    byte state = state(tunnel);
    return state == REMOVED ? NO_SLOTS : tunnel.slotsFreed(state == BUILT);
  }

  private byte state(Tunnel tunnel) {
    return tunnel.number < states.length ? states[tunnel.number] : AS_FOUND;
  }

  private void growArraysFor(Tunnel tunnel) {
    if (tunnel.number >= users.length) {
      users = Arrays.copyOf(users, 2 * tunnel.number);
      states = Arrays.copyOf(states, users.length);
    }
  }
}
