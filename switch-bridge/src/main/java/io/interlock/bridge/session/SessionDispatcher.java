package io.interlock.bridge.session;

import io.interlock.bridge.driver.BridgeEventLoop;
import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Operation;
import io.interlock.records.ReadTables;
import io.interlock.records.Rule;
import io.interlock.records.RuleExpired;
import io.interlock.records.Slowdown;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.TablesRead;
import io.interlock.schemas.table.TableEntryValidator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Hands each command to the session that it was sent for, and reports the result to the scheduler.
 * A command for a session that is not open here, or one seen before, is dropped.
 *
 * <p>Whatever the driver, the checker is told first of each write, table read and expiry.
 */
public final class SessionDispatcher implements DeviceSession.Listener {
  private static final class OpenSession {
    final DeviceSession device;
    long lastSequence = Long.MIN_VALUE;

    OpenSession(DeviceSession device) {
      this.device = device;
    }
  }

  private final CheckerFirstPublisher publisher;
  private final Map<QualifiedSwitchId, OpenSession> sessions = new HashMap<>();

  public SessionDispatcher(BridgeRecordPublisher publisher, BridgeEventLoop loop) {
    this.publisher = new CheckerFirstPublisher(publisher, loop);
  }

  @Override
  public void connected(DeviceSession device, Tables tables) {
    sessions.put(device.name(), new OpenSession(device));
    reportSnapshot(device, tables, 0);
    reply(
        device, new SwitchConnected(device.name().id(), device.session(), tables, device.isReal()));
  }

  @Override
  public void disconnected(DeviceSession device, String reason) {
    reply(device, new SwitchDisconnected(device.name().id(), device.session(), reason));
    if (isOpen(device)) {
      sessions.remove(device.name());
    }
  }

  @Override
  public void expired(DeviceSession device, Rule rule) {
    RuleExpired expiry = new RuleExpired(device.name().id(), device.session(), rule);
    report(device, expiry);
    reply(device, expiry);
  }

  /** Completes once the replies that still wait for the checker's records have been published. */
  public CompletableFuture<Void> flush() {
    return publisher.flush();
  }

  public void command(String network, SpecificRecord command) {
    if (command instanceof Operation operation) {
      execute(new QualifiedSwitchId(network, operation.getSwitchId()), operation);
    } else if (command instanceof ReadTables request) {
      read(new QualifiedSwitchId(network, request.getSwitchId()), request);
    } else if (command instanceof Slowdown slowdown) {
      OpenSession open = sessions.get(new QualifiedSwitchId(network, slowdown.getSwitchId()));
      if (open != null) {
        open.device.slow(slowdown.getFactor());
      }
    }
  }

  private void execute(QualifiedSwitchId name, Operation operation) {
    long session = operation.getSession();
    long sequence = operation.getSequence();
    OpenSession open = openSession(name, session);
    if (open != null && sequence > open.lastSequence) {
      open.lastSequence = sequence;
      open.device.execute(
          operation,
          write ->
              report(
                  open.device,
                  new TableChange(name.id(), sequence, operation.getConditions(), write)),
          end ->
              reply(
                  open.device,
                  new Acknowledgement(name.id(), session, sequence, end.tookMs(), end.refusal())));
    }
  }

  private void read(QualifiedSwitchId name, ReadTables request) {
    long session = request.getSession();
    long after = request.getAfterSequence();
    OpenSession open = openSession(name, session);
    if (open != null) {
      // The answer promises that no earlier operation can still take effect. So refuse those from
      // now on, even one that has not arrived yet.
      open.lastSequence = Math.max(open.lastSequence, after);
      open.device.read(
          tables -> {
            reportSnapshot(open.device, tables, after);
            reply(open.device, new TablesRead(name.id(), session, after, tables));
          });
    }
  }

  private @Nullable OpenSession openSession(QualifiedSwitchId name, long session) {
    OpenSession open = sessions.get(name);
    return open != null && open.device.session() == session ? open : null;
  }

  private boolean isOpen(DeviceSession device) {
    return openSession(device.name(), device.session()) != null;
  }

  private void reply(DeviceSession device, SpecificRecord record) {
    if (isOpen(device)) {
      publisher.toScheduler(device.name().network(), record);
    }
  }

  private void report(DeviceSession device, SpecificRecord record) {
    if (isOpen(device)) {
      publisher.toChecker(device.name().network(), record);
    }
  }

  private void reportSnapshot(DeviceSession device, Tables tables, long afterSequence) {
    report(
        device,
        new TableSnapshot(device.name().id(), traceable(tables), device.session(), afterSequence));
  }

  /**
   * An entry that someone has altered into what Interlock cannot express reads as malformed. The
   * checker cannot hold such an entry, so it is given one that drops every packet.
   */
  private static Tables traceable(Tables tables) {
    return new Tables(
        wellFormed(tables.getRules(), rule -> Rule.newBuilder(rule).setActions(List.of()).build()),
        wellFormed(tables.getGroups(), group -> new Group(group.getId(), List.of())),
        wellFormed(tables.getMeters(), meter -> new Meter(meter.getId(), 0.0)));
  }

  private static <T extends TableEntry> List<T> wellFormed(
      List<T> entries, UnaryOperator<T> dropping) {
    return entries.stream()
        .map(entry -> TableEntryValidator.fault(entry).isEmpty() ? entry : dropping.apply(entry))
        .toList();
  }
}
