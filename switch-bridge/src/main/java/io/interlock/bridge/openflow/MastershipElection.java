package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFRoleReply;
import org.projectfloodlight.openflow.types.U64;

/**
 * Decides which of the bridges connected to a switch may write to it, using OpenFlow's controller
 * roles.
 *
 * <p>A bridge claims the switch with a generation id far above the current one, and the switch then
 * refuses the writes of all others. The master renews its claim each tick with the next id, which
 * the switch rejects as stale if anyone has claimed since. A bridge that lost the role stands by,
 * and claims again once the id has stopped growing.
 */
final class MastershipElection {
  /** How long the id must stand still before a standby takes the master for dead. */
  static final int TAKEOVER_TICKS = 3;

  /** More than a master can add by renewals between another's reading and claiming. */
  private static final long CLAIM_INCREMENT = 1000;

  /** Is told when this bridge becomes the master, and when it ceases to be. */
  interface Listener {
    void gained(long generation);

    void lost();
  }

  private final OpenFlowChannel channel;
  private final LongSupplier clock;
  private final Listener listener;
  private long generation;
  private boolean master;
  private boolean awaitingReply;
  private boolean standingBy;
  private boolean abandoned;
  private int unchangedTicks;

  /** The clock keeps ids growing when a switch reboots and forgets its own. */
  MastershipElection(OpenFlowChannel channel, LongSupplier clock, Listener listener) {
    this.channel = channel;
    this.clock = clock;
    this.listener = listener;
  }

  /** Claims the switch even if it has a live master, so that a restarted bridge resumes at once. */
  void claim() {
    request(OFControllerRole.ROLE_NOCHANGE, 0, this::claimAbove);
  }

  void tick() {
    if (awaitingReply) {
      return;
    }
    if (master) {
      request(OFControllerRole.ROLE_MASTER, generation + 1, renewed -> generation = renewed);
    } else {
      request(OFControllerRole.ROLE_NOCHANGE, 0, this::observe);
    }
  }

  /** Whether another controller has taken the switch from this bridge. */
  boolean isStandingBy() {
    return standingBy;
  }

  /**
   * Ignores the replies that are still to come. The switch is not told, so the role stays as it is.
   */
  void abandon() {
    abandoned = true;
  }

  void stepDown() {
    standingBy = true;
    unchangedTicks = 0;
    if (master) {
      master = false;
      listener.lost();
    }
  }

  private void observe(long current) {
    unchangedTicks = current == generation ? unchangedTicks + 1 : 0;
    generation = current;
    if (unchangedTicks >= TAKEOVER_TICKS) {
      claimAbove(current);
    }
  }

  private void claimAbove(long current) {
    // The random part keeps two bridges that claim together from choosing the same id.
    long claimed =
        Math.max(current + CLAIM_INCREMENT, clock.getAsLong())
            + ThreadLocalRandom.current().nextLong(CLAIM_INCREMENT);
    request(
        OFControllerRole.ROLE_MASTER,
        claimed,
        granted -> {
          generation = claimed;
          master = true;
          standingBy = false;
          listener.gained(claimed);
        });
  }

  private void request(OFControllerRole role, long id, Consumer<Long> granted) {
    awaitingReply = true;
    channel.then(
        channel.askForFrames(OF13.buildRoleRequest().setRole(role).setGenerationId(U64.of(id))),
        parts -> {
          if (abandoned) {
            return;
          }
          awaitingReply = false;
          OpenFlowFrame reply = parts.get(0);
          if (reply.saysNotMaster()) {
            stepDown();
          } else if (reply.type() == OpenFlowFrame.ERROR) {
            throw new OpenFlowProtocolException(
                "it lacks controller roles: " + reply.errorInWords());
          } else {
            granted.accept(reply.parse(OFRoleReply.class).getGenerationId().getValue());
          }
        });
  }
}
