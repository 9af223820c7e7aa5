package io.interlock.bridge.openflow;

import static io.interlock.bridge.translation.Dialect.OF13;

import io.interlock.bridge.device.Device;
import io.interlock.bridge.device.SwitchName;
import io.interlock.bridge.translation.Abilities;
import io.interlock.bridge.translation.Cookie;
import io.interlock.bridge.translation.Dialect;
import io.interlock.bridge.translation.FlowEntry;
import io.interlock.bridge.translation.Translator;
import io.interlock.records.FlowCounters;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.RuleExpired;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.projectfloodlight.openflow.protocol.OFFlowRemoved;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFPacketIn;
import org.projectfloodlight.openflow.protocol.OFPortDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFPortStatus;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TableId;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One session with an OpenFlow switch: a time during which this bridge is its master. */
final class OpenFlowSwitch implements Device, Batcher.Writer {
  private static final Logger LOG = LoggerFactory.getLogger(OpenFlowSwitch.class);

  private final Wire wire;
  private final Shared shared;
  private final long session;
  private final Dialect dialect;
  private final Translator translator;
  private final TableDump dump;
  private final Batcher batcher;
  private final Neighbours neighbours;
  private final PortWatch ports;
  private final Igmp igmp;

  /** Calls that wait for a reading, which must see no write that was sent after it. */
  private final Queue<Runnable> deferred = new ArrayDeque<>();

  private Site site;
  private Optional<Counters> counters;
  private long plumbingXid;
  private boolean reading;
  private boolean portsKnown;
  private boolean ended;

  OpenFlowSwitch(Wire wire, Site site, long session, Abilities abilities, Shared shared) {
    this.wire = wire;
    this.site = site;
    this.session = session;
    this.shared = shared;
    dialect = new Dialect(shared.settings().tagging(), site.edgePort(), abilities);
    translator = new Translator(dialect);
    dump = new TableDump(wire);
    batcher = new Batcher(wire, shared.loop(), this);
    neighbours = new Neighbours(wire, site, dialect.stations().delivery());
    igmp = new Igmp(site.name().id());
    ports = new PortWatch(wire, site, shared);
    counters = countersFor(site);
  }

  /** Announces the session once the plumbing is in place and the tables are read whole. */
  void start() {
    read(
        tables -> {
          shared.listener().connected(this, tables);
          then(wire.ask(OF13.buildPortDescStatsRequest(), OFPortDescStatsReply.class), this::watch);
          shared.settings().measurement().ifPresent(measure -> measureEvery(measure.period()));
        });
  }

  void end(String reason) {
    ended = true;
    batcher.stop();
    shared.listener().disconnected(this, reason);
  }

  @Override
  public SwitchName name() {
    return site.name();
  }

  @Override
  public long session() {
    return session;
  }

  @Override
  public boolean isReal() {
    return true;
  }

  @Override
  public void execute(Operation operation, Consumer<Completion> done) {
    inTurn(() -> batcher.submit(operation.getWrites(), done));
  }

  @Override
  public void read(Consumer<Tables> done) {
    inTurn(
        () -> {
          reading = true;
          batcher.submit(
              List.of(),
              idle ->
                  then(
                      mendPlumbing().thenCompose(mended -> dump.tables(translator)),
                      found -> finishReading(found, done)));
        });
  }

  @Override
  public List<OFMessage.Builder> messages(Write write) {
    return translator.messages(write, site.cache().holds(write.entry()));
  }

  @Override
  public void made(Write write) {
    site.cache().record(write);
  }

  /** Only a new rule that became several entries can be partly made. */
  @Override
  public List<OFMessage.Builder> undo(Write write) {
    if (write.getDelete() || site.cache().holds(write.entry())) {
      return List.of();
    }
    List<OFMessage.Builder> deletes = messages(new Write(true, write.entry()));
    return deletes.size() > 1 ? deletes : List.of();
  }

  /** The switch keeps its name and edge port. */
  void follow(Site newer) {
    site = newer;
    neighbours.follow(site);
    if (portsKnown) {
      ports.follow(site);
    }
    Optional<Counters> before = counters;
    counters = countersFor(site);
    if (!counters.map(Counters::entries).equals(before.map(Counters::entries))) {
      then(mendPlumbing(), mended -> {});
    }
  }

  void tick() {
    batcher.tick();
    neighbours.tick();
    igmp.tick();
    if (portsKnown) {
      ports.tick();
    }
  }

  void received(Frame frame) {
    switch (frame.type()) {
      case Frame.BARRIER_REPLY -> batcher.onBarrierReply(frame.xid());
      case Frame.ERROR -> onError(frame);
      case Frame.PACKET_IN -> frame.tryParse(OFPacketIn.class).ifPresent(this::onPacket);
      case Frame.FLOW_REMOVED ->
          frame
              .tryParse(OFFlowRemoved.class)
              .flatMap(translator::expired)
              .ifPresent(this::onExpiry);
      case Frame.PORT_STATUS -> {
        if (portsKnown) {
          ports.onStatus(frame.parse(OFPortStatus.class));
        }
      }
      default -> LOG.trace("Switch {} sent a message of type {}", name(), frame.type());
    }
  }

  private void onError(Frame error) {
    if (error.xid() == plumbingXid) {
      throw new Fault("it refused the entries that join its tables: " + error.errorInWords());
    }
    if (!batcher.onError(error)) {
      LOG.warn("Switch {} refused a message: {}", name(), error.errorInWords());
    }
  }

  private void onExpiry(Rule rule) {
    site.cache().record(new Write(true, rule));
    RuleExpired expiry = new RuleExpired(name().id(), session, rule);
    shared.outlet().send(Topic.UPDATE_JOURNAL, name().network(), expiry);
  }

  private void onPacket(OFPacketIn packet) {
    OFPort inPort = packet.getMatch().get(MatchField.IN_PORT);
    if (inPort == null || !Cookie.PLUMBING.marks(packet.getCookie())) {
      return;
    }
    Optional<Lldp> probe = Lldp.parse(packet.getData());
    if (inPort.getPortNumber() == site.edgePort() && Igmp.isCarriedBy(packet.getData())) {
      igmp.requests(packet.getData())
          .forEach(request -> shared.outlet().send(Topic.POLICY, name().network(), request));
    } else if (probe.isEmpty()) {
      neighbours.onPacket(inPort, packet.getData());
    } else if (portsKnown) {
      ports.onProbe(inPort.getPortNumber(), probe.get());
    }
  }

  private void watch(List<OFPortDescStatsReply> parts) {
    portsKnown = true;
    ports.start(parts.stream().flatMap(part -> part.getEntries().stream()).toList(), site);
  }

  private void inTurn(Runnable call) {
    if (!reading) {
      call.run();
    } else if (deferred.add(call) && deferred.size() > Batcher.MAX_UNANSWERED) {
      wire.close("it has " + Batcher.MAX_UNANSWERED + " operations waiting");
    }
  }

  private void finishReading(Tables found, Consumer<Tables> done) {
    done.accept(site.cache().adopt(found, translator));
    reading = false;
    while (!reading && !deferred.isEmpty()) {
      deferred.remove().run();
    }
  }

  private CompletableFuture<List<Frame>> mendPlumbing() {
    return dump.flows(Cookie.PLUMBING, TableId.ALL)
        .thenCompose(
            held -> {
              List<FlowEntry> wanted = new ArrayList<>(Plumbing.entries(dialect));
              counters.ifPresent(counting -> wanted.addAll(counting.entries()));
              plumbingXid = wire.send(Plumbing.mend(held, wanted));
              return wire.askForFrames(OF13.buildBarrierRequest());
            });
  }

  private Optional<Counters> countersFor(Site newest) {
    return shared
        .settings()
        .measurement()
        .map(measure -> new Counters(newest, dialect.stations().measure(), measure.classes()));
  }

  private void measureEvery(Duration period) {
    if (ended) {
      return;
    }
    then(
        dump.flows(Cookie.PLUMBING, TableId.of(dialect.stations().measure())),
        held -> {
          FlowCounters counted = counters.orElseThrow().read(held, System.currentTimeMillis());
          shared.outlet().send(Topic.TRAFFIC_MATRIX, name().network(), counted);
          shared.loop().after(period, () -> measureEvery(period));
        });
  }

  /** The connection can outlive the session, and what it answers then is not acted on. */
  private <T> void then(CompletableFuture<T> future, Consumer<T> next) {
    wire.then(
        future,
        result -> {
          if (!ended) {
            next.accept(result);
          }
        });
  }
}
