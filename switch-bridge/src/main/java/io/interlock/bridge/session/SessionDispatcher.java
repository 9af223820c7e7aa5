package io.interlock.bridge.session;

import io.interlock.bridge.driver.BridgeRecordPublisher;
import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.ReadTables;
import io.interlock.records.Slowdown;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.Tables;
import io.interlock.records.TablesRead;
import io.interlock.schemas.wire.Topic;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Hands each command to the session that it was sent for, and reports the result to the scheduler.
 * A command for a session that is not open here, or one seen before, is dropped.
 */
public final class SessionDispatcher implements DeviceSession.Listener {
  private static final class OpenSession {
    final DeviceSession device;
    long lastSequence = Long.MIN_VALUE;

    OpenSession(DeviceSession device) {
      this.device = device;
    }
  }

  private final BridgeRecordPublisher publisher;
  private final Map<QualifiedSwitchId, OpenSession> sessions = new HashMap<>();

  public SessionDispatcher(BridgeRecordPublisher publisher) {
    this.publisher = publisher;
  }

  @Override
  public void connected(DeviceSession device, Tables tables) {
    sessions.put(device.name(), new OpenSession(device));
    reply(
        device, new SwitchConnected(device.name().id(), device.session(), tables, device.isReal()));
  }

  @Override
  public void disconnected(DeviceSession device, String reason) {
    if (openSession(device.name(), device.session()) != null) {
      reply(device, new SwitchDisconnected(device.name().id(), device.session(), reason));
      sessions.remove(device.name());
    }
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
          tables -> reply(open.device, new TablesRead(name.id(), session, after, tables)));
    }
  }

  private @Nullable OpenSession openSession(QualifiedSwitchId name, long session) {
    OpenSession open = sessions.get(name);
    return open != null && open.device.session() == session ? open : null;
  }

  private void reply(DeviceSession device, SpecificRecord record) {
    if (openSession(device.name(), device.session()) != null) {
      publisher.send(Topic.UPDATE_JOURNAL, device.name().network(), record);
    }
  }
}
