package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.OpenFlowEntry;
import io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile;
import io.interlock.bridge.openflow.translation.OpenFlowTranslator;
import io.interlock.bridge.openflow.translation.SwitchCapabilities;
import io.interlock.records.FlowCounters;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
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

/**
 * One session with an OpenFlow switch: a time during which this bridge is its master, or in shadow
 * mode reads it.
 */
final class OpenFlowSession implements DeviceSession, BarrierBatcher.Writer {
  private static final Logger LOG = LoggerFactory.getLogger(OpenFlowSession.class);

  private final OpenFlowChannel channel;
  private final OpenFlowContext context;
  private final long session;
  private final OpenFlowSwitchProfile profile;
  private final OpenFlowTranslator translator;
  private final FlowTableReader tableReader;
  private final BarrierBatcher batcher;
  private final ArpResponder arpResponder;
  private final PortMonitor ports;
  private final PortCounterPoller portCounters;
  private final IgmpSnooper igmp;

  /** Calls that wait for a table read to end, since it must see no write that was sent after it. */
  private final Queue<Runnable> deferred = new ArrayDeque<>();

  /** The rules that expired during the current read, which may still list them. */
  private final Set<String> expiredWhileReading = new HashSet<>();

  private ConfiguredSwitch site;
  private Optional<DemandCounters> counters;
  private long defaultRulesXid;
  private boolean reading;
  private boolean portsKnown;
  private boolean ended;

  OpenFlowSession(
      OpenFlowChannel channel,
      ConfiguredSwitch site,
      long session,
      SwitchCapabilities capabilities,
      PortMonitor ports,
      OpenFlowContext context) {
    this.channel = channel;
    this.site = site;
    this.session = session;
    this.context = context;
    profile =
        new OpenFlowSwitchProfile(context.settings().tagging(), site.edgePort(), capabilities);
    translator = new OpenFlowTranslator(profile);
    tableReader = new FlowTableReader(channel);
    batcher = new BarrierBatcher(channel, context.loop(), this);
    arpResponder = new ArpResponder(channel, site, profile.tableMap().delivery());
    igmp = new IgmpSnooper(site.name().id());
    this.ports = ports;
    portCounters = new PortCounterPoller(channel, site.name(), context.publisher());
    counters = countersFor(site);
  }

  /** Announces the session once the default rules are in place and the tables are fully read. */
  void start() {
    read(
        tables -> {
          context.listener().connected(this, tables);
          then(
              channel.ask(OF13.buildPortDescStatsRequest(), OFPortDescStatsReply.class),
              this::startPortMonitor);
          context.settings().measurement().ifPresent(measure -> measureEvery(measure.period()));
        });
  }

  void end(String reason) {
    ended = true;
    batcher.stop();
    portCounters.stop();
    context.listener().disconnected(this, reason);
  }

  @Override
  public QualifiedSwitchId name() {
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
  public void execute(Operation operation, Consumer<Write> made, Consumer<Completion> done) {
    afterPendingRead(() -> batcher.submit(operation.getWrites(), made, done));
  }

  @Override
  public void read(Consumer<Tables> done) {
    afterPendingRead(
        () -> {
          reading = true;
          expiredWhileReading.clear();
          batcher.submit(
              List.of(),
              none -> {},
              idle ->
                  then(
                      reconcileDefaultRules().thenCompose(mended -> tableReader.tables(translator)),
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

  @Override
  public void unconfirmed(Write write) {
    site.cache().noteUnconfirmed(write);
  }

  /** Only a new rule that is translated into several flow entries can be partly installed. */
  @Override
  public List<OFMessage.Builder> undo(Write write) {
    if (write.getDelete() || site.cache().holds(write.entry())) {
      return List.of();
    }
    List<OFMessage.Builder> deletes = messages(new Write(true, write.entry()));
    return deletes.size() > 1 ? deletes : List.of();
  }

  /** Applies a newer mode or view, in which the switch has the same name and edge port. */
  void follow(ConfiguredSwitch newer) {
    site = newer;
    arpResponder.follow(site);
    if (portsKnown) {
      ports.follow(site);
    }
    Optional<DemandCounters> before = counters;
    counters = countersFor(site);
    if (!counters.map(DemandCounters::entries).equals(before.map(DemandCounters::entries))) {
      then(reconcileDefaultRules(), mended -> {});
    }
  }

  void tick() {
    batcher.tick();
    arpResponder.tick();
    igmp.tick();
    if (portsKnown) {
      ports.tick();
      portCounters.tick();
    }
  }

  void received(OpenFlowFrame frame) {
    switch (frame.type()) {
      case OpenFlowFrame.BARRIER_REPLY -> batcher.onBarrierReply(frame.xid());
      case OpenFlowFrame.ERROR -> onError(frame);
      case OpenFlowFrame.PACKET_IN -> frame.tryParse(OFPacketIn.class).ifPresent(this::onPacket);
      case OpenFlowFrame.FLOW_REMOVED ->
          frame
              .tryParse(OFFlowRemoved.class)
              .flatMap(translator::expired)
              .ifPresent(this::onExpiry);
      case OpenFlowFrame.PORT_STATUS -> {
        if (portsKnown) {
          ports.onStatus(frame.parse(OFPortStatus.class));
        }
      }
      default -> LOG.trace("Switch {} sent a message of type {}", name(), frame.type());
    }
  }

  private void onError(OpenFlowFrame error) {
    if (error.xid() == defaultRulesXid) {
      throw new OpenFlowProtocolException(
          "it refused the entries that join its tables: " + error.errorInWords());
    }
    if (!batcher.onError(error)) {
      LOG.warn("Switch {} refused a message: {}", name(), error.errorInWords());
    }
  }

  private void onExpiry(Rule rule) {
    site.cache().record(new Write(true, rule));
    if (reading) {
      expiredWhileReading.add(TableEntries.identity(rule));
    }
    context.listener().expired(this, rule);
  }

  private void onPacket(OFPacketIn packet) {
    OFPort inPort = packet.getMatch().get(MatchField.IN_PORT);
    if (!channel.isWritable()
        || inPort == null
        || !FlowCookie.DEFAULT_RULE.marks(packet.getCookie())) {
      return;
    }
    Optional<LldpProbe> probe = LldpProbe.parse(packet.getData());
    if (inPort.getPortNumber() == site.edgePort() && IgmpSnooper.isCarriedBy(packet.getData())) {
      igmp.requests(packet.getData())
          .forEach(request -> context.publisher().send(Topic.POLICY, name().network(), request));
    } else if (probe.isEmpty()) {
      arpResponder.onPacket(inPort, packet.getData());
    } else if (portsKnown) {
      ports.onProbe(inPort.getPortNumber(), probe.get());
    }
  }

  private void startPortMonitor(List<OFPortDescStatsReply> parts) {
    portsKnown = true;
    ports.start(parts.stream().flatMap(part -> part.getEntries().stream()).toList(), site);
  }

  private void afterPendingRead(Runnable call) {
    if (!reading) {
      call.run();
    } else if (deferred.add(call) && deferred.size() > BarrierBatcher.MAX_UNANSWERED) {
      channel.close("it has " + BarrierBatcher.MAX_UNANSWERED + " operations waiting");
    }
  }

  private void finishReading(Tables found, Consumer<Tables> done) {
    List<Rule> rules =
        found.getRules().stream()
            .filter(rule -> !expiredWhileReading.contains(TableEntries.identity(rule)))
            .toList();
    done.accept(
        site.cache().adopt(new Tables(rules, found.getGroups(), found.getMeters()), translator));
    reading = false;
    while (!reading && !deferred.isEmpty()) {
      deferred.remove().run();
    }
  }

  private CompletableFuture<List<OpenFlowFrame>> reconcileDefaultRules() {
    return tableReader
        .flows(FlowCookie.DEFAULT_RULE, TableId.ALL)
        .thenCompose(
            held -> {
              if (ended || !channel.isWritable()) {
                return CompletableFuture.completedFuture(List.of());
              }
              List<OpenFlowEntry> wanted = new ArrayList<>(DefaultRules.entries(profile));
              counters.ifPresent(counting -> wanted.addAll(counting.entries()));
              defaultRulesXid = channel.send(DefaultRules.reconcile(held, wanted));
              return channel.askForFrames(OF13.buildBarrierRequest());
            });
  }

  private Optional<DemandCounters> countersFor(ConfiguredSwitch newest) {
    return context
        .settings()
        .measurement()
        .map(
            measure -> new DemandCounters(newest, profile.tableMap().measure(), measure.classes()));
  }

  private void measureEvery(Duration period) {
    if (ended || !channel.isWritable()) {
      return;
    }
    then(
        tableReader.flows(FlowCookie.DEFAULT_RULE, TableId.of(profile.tableMap().measure())),
        held -> {
          FlowCounters counted = counters.orElseThrow().read(held, System.currentTimeMillis());
          context.publisher().send(Topic.TRAFFIC_MATRIX, name().network(), counted);
          context.loop().after(period, () -> measureEvery(period));
        });
  }

  /** Goes on with the result unless the session has ended, since the connection can outlive it. */
  private <T> void then(CompletableFuture<T> future, Consumer<T> next) {
    channel.then(
        future,
        result -> {
          if (!ended) {
            next.accept(result);
          }
        });
  }
}
