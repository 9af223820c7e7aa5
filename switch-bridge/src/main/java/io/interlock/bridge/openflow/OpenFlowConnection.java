package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.openflow.translation.SwitchCapabilities;
import io.interlock.records.Mode;
import io.netty.channel.Channel;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.projectfloodlight.openflow.protocol.OFFeaturesReply;
import org.projectfloodlight.openflow.types.OFAuxId;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The life of one connection: hello, features, admission by datapath id, and then a session for as
 * long as this bridge is the master. In shadow mode the session needs no role, and only reads.
 * While the mode is unknown there is none.
 */
final class OpenFlowConnection implements OpenFlowChannel.Listener, MastershipElection.Listener {
  /** A switch may connect a moment before the topology that names it has arrived. */
  private static final int ADMISSION_TICKS = 10;

  /** It may also connect a moment before the mode has, which is worth no warning. */
  private static final int MODE_WARNING_TICKS = 3;

  private static final int MODE_STALLED_TICKS = 15;

  private static final Logger LOG = LoggerFactory.getLogger(OpenFlowConnection.class);

  private final OpenFlowServer server;
  private final OpenFlowContext context;
  private final OpenFlowChannel channel;
  private final String address;
  private @Nullable OFFeaturesReply features;
  private @Nullable ConfiguredSwitch site;
  private @Nullable OpenFlowSession session;
  private @Nullable SwitchCapabilities capabilities;
  private @Nullable Mode mode;

  /** Absent unless the mode allows writes. */
  private @Nullable MastershipElection mastership;

  /** Outlives the end of shadow mode, to remember which links should carry probes. */
  private @Nullable PortMonitor ports;

  private boolean wasStandingBy;
  private long lastSession;
  private int ticksUnadmitted;
  private int ticksWithoutMode;

  OpenFlowConnection(Channel socket, OpenFlowServer server, OpenFlowContext context) {
    this.server = server;
    this.context = context;
    address = String.valueOf(socket.remoteAddress()).replace("/", "");
    channel = new OpenFlowChannel(socket, this);
    socket.pipeline().addLast(new OpenFlowFrame.Decoder(), channel);
  }

  boolean isAdmitted() {
    return site != null;
  }

  boolean isMaster() {
    return session != null && mastership != null;
  }

  boolean isStalled() {
    return mode == null && ticksWithoutMode >= MODE_STALLED_TICKS;
  }

  OptionalLong dpid() {
    return features == null
        ? OptionalLong.empty()
        : OptionalLong.of(features.getDatapathId().getLong());
  }

  @Override
  public void greeted() {
    channel.then(
        channel.ask(OF13.buildFeaturesRequest(), OFFeaturesReply.class),
        reply -> {
          if (!reply.get(0).getAuxiliaryId().equals(OFAuxId.MAIN)) {
            throw new OpenFlowProtocolException(
                "it is an auxiliary connection, which Interlock does not use");
          }
          features = reply.get(0);
          server.admitIfKnown(this);
        });
  }

  /** Admits the switch, or updates an admitted one to a newer view or mode. */
  void admitAs(ConfiguredSwitch newer, @Nullable Mode newest) {
    ConfiguredSwitch old = site;
    site = newer;
    mode = newest;
    if (old == null) {
      channel.then(
          SwitchFeatureCheck.check(
              channel, Objects.requireNonNull(features), context.settings().tagging()),
          checked -> {
            capabilities = checked;
            obeyMode();
          });
    } else if (!old.name().equals(newer.name()) || old.edgePort() != newer.edgePort()) {
      close("the topology gave it another name or edge port");
    } else {
      obeyMode();
      if (session != null) {
        session.follow(newer);
      }
      channel.flush();
    }
  }

  private void obeyMode() {
    if (capabilities == null || mode == null) {
      return;
    }
    if (mode == Mode.SHADOW) {
      stopWriting();
    } else if (mastership == null) {
      endSession("the network left shadow mode");
      channel.setWritable(true);
      mastership = new MastershipElection(channel, this::nextSession, this);
      mastership.claim();
    }
  }

  /**
   * A session that is open goes on, so that the writes already sent are still confirmed. A standby
   * stays without one, since the master keeps its own.
   */
  private void stopWriting() {
    channel.setWritable(false);
    if (mastership != null) {
      wasStandingBy = mastership.isStandingBy();
      mastership.abandon();
      mastership = null;
    }
    if (session == null && !wasStandingBy) {
      LOG.info("{} is connected, and is only read", this);
      beginSession(nextSession());
    }
  }

  private long nextSession() {
    return Math.max(lastSession + 1, context.store().nextSession());
  }

  @Override
  public void gained(long generation) {
    LOG.info("{} is connected", this);
    beginSession(generation);
  }

  private void beginSession(long number) {
    ConfiguredSwitch known = Objects.requireNonNull(site);
    if (ports == null) {
      ports = new PortMonitor(channel, known, context);
    }
    lastSession = number;
    session =
        new OpenFlowSession(
            channel, known, number, Objects.requireNonNull(capabilities), ports, context);
    session.start();
  }

  @Override
  public void lost() {
    LOG.warn("{} has another master; this bridge stands by", this);
    endSession("another controller became its master");
    ports = null;
  }

  @Override
  public void received(OpenFlowFrame frame) {
    if (mastership != null && frame.saysNotMaster()) {
      mastership.stepDown();
    } else if (session != null) {
      session.received(frame);
    }
  }

  @Override
  public void closed(String reason) {
    if (server.remove(this)) {
      LOG.warn("{} lost its connection: {}", this, reason);
    }
    endSession(reason);
  }

  void tick() {
    if (site == null && ++ticksUnadmitted > ADMISSION_TICKS) {
      close(features == null ? "it did not finish the handshake" : "no one topology names it");
      return;
    }
    if (site != null && mode == null && ++ticksWithoutMode == MODE_WARNING_TICKS) {
      LOG.warn(
          "{} has no session until the update stage publishes its network's mode; check that"
              + " this stage runs, and is of this release",
          this);
    }
    channel.tick();
    if (mastership != null) {
      mastership.tick();
    }
    if (session != null) {
      session.tick();
    }
    channel.flush();
  }

  void close(String reason) {
    channel.close(reason);
  }

  @Override
  public String toString() {
    if (site != null) {
      return "Switch " + site.name() + " at " + address;
    }
    return features == null
        ? "The peer at " + address
        : "Datapath %016x at %s".formatted(dpid().orElseThrow(), address);
  }

  private void endSession(String reason) {
    if (session != null) {
      session.end(reason);
      session = null;
    }
  }
}
