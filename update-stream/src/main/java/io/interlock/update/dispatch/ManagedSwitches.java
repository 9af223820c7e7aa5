package io.interlock.update.dispatch;

import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.records.update.InFlight;
import io.interlock.schemas.network.Network;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The switches that the scheduler manages: the current network view and settings, the session with
 * each switch, and the sessions' deadlines.
 */
final class ManagedSwitches {
  private record Deadline(long dueMs, SwitchSession session) {}

  private final SchedulerStoreRows rows;
  private final SortedMap<String, SwitchSession> sessions = new TreeMap<>();
  private final Map<String, Switch> stated = new HashMap<>();
  private final Map<String, Deadline> deadlineOf = new HashMap<>();
  private final TreeSet<Deadline> deadlines =
      new TreeSet<>(
          Comparator.comparingLong(Deadline::dueMs).thenComparing(due -> due.session().switchId));
  private UpdateSettings settings = UpdateSettings.newBuilder().build();
  private @Nullable NetworkView view;
  private Network network = new Network(new Topology(List.of(), List.of()));

  ManagedSwitches(SchedulerStoreRows rows) {
    this.rows = rows;
  }

  UpdateSettings settings() {
    return settings;
  }

  void configure(UpdateSettings newSettings) {
    settings = newSettings;
    sessions.values().forEach(this::reschedule);
  }

  Optional<NetworkView> view() {
    return Optional.ofNullable(view);
  }

  void restore(NetworkView row) {
    view = row;
    network = new Network(row);
    stated.clear();
    row.getTopology().getSwitches().forEach(node -> stated.put(node.getId(), node));
  }

  void applyView(NetworkView newView, long nowMs) {
    for (Switch node : newView.getTopology().getSwitches()) {
      SwitchSession session = session(node.getId());
      Switch old = stated.get(node.getId());
      if (old != null && !old.getRuleCapacity().equals(node.getRuleCapacity())) {
        session.forgetCapacity();
      }
      if ((old == null || !old.getUp()) && !session.isOpen()) {
        session.restartSilenceTimer(nowMs);
        reschedule(session);
      }
    }
    restore(newView);
    rows.set(SchedulerStoreRows.VIEW, newView);
  }

  /**
   * The session with a switch, created if need be, since a switch may connect before any view lists
   * it.
   */
  SwitchSession session(String switchId) {
    return sessions.computeIfAbsent(switchId, id -> new SwitchSession(id, rows));
  }

  /** What a link can carry in the view; nothing if it is down or unknown. */
  double capacityMbps(String from, String to) {
    int link = network.linkNumber(from, to);
    return link == Network.NONE ? 0 : network.capacityMbps(link);
  }

  /** Whether the switch's transit table has a size, stated or learned. */
  boolean hasTableLimit(String switchId) {
    return stated(switchId)
        .filter(
            node ->
                node.getRuleCapacity().isPresent()
                    || session(switchId).latency.hasLearnedCapacity())
        .isPresent();
  }

  /** Every operation whose fate is not known yet. */
  Stream<Operation> operationsInFlight() {
    return sessions().stream()
        .flatMap(session -> session.inFlight().stream())
        .map(InFlight::getOperation);
  }

  Optional<SwitchSession> find(String switchId) {
    return Optional.ofNullable(sessions.get(switchId));
  }

  Collection<SwitchSession> sessions() {
    return sessions.values();
  }

  /** Whether the settings would send a real switch its operations in an unsafe order. */
  boolean isUnsafeFor(SwitchSession session) {
    return session.isReal()
        && UpdateSettingsValidator.isUnsafe(settings)
        && !settings.getRiskRealTraffic();
  }

  /** The switch as the view states it. */
  Optional<Switch> stated(String switchId) {
    return Optional.ofNullable(stated.get(switchId));
  }

  /** The view's network, with each switch's speed and table capacity as learned. */
  Network asLearned(NetworkView current) {
    List<Switch> switches =
        current.getTopology().getSwitches().stream()
            .map(node -> session(node.getId()).latency.asLearned(node))
            .toList();
    return new Network(
        new Topology(switches, current.getTopology().getLinks()), current.getDrains());
  }

  /** To be called after anything that may have moved the session's deadline. */
  void reschedule(SwitchSession session) {
    Deadline deadline = new Deadline(session.dueMs(settings), session);
    Deadline old = deadlineOf.put(session.switchId, deadline);
    if (old != null) {
      deadlines.remove(old);
    }
    deadlines.add(deadline);
  }

  long nextDueMs() {
    return deadlines.isEmpty() ? SwitchSession.NEVER : deadlines.first().dueMs();
  }

  SwitchSession nextDue() {
    return deadlines.first().session();
  }
}
