package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.OperationKey;
import io.interlock.records.Switch;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TablesCompared;
import io.interlock.records.checker.TableEvent;
import io.interlock.records.checker.ViewEvent;
import io.interlock.records.checker.ViewEvents;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.avro.specific.SpecificRecord;

/**
 * The events that no operation caused: changes of the topology, and switches found with other
 * entries than were written. Harm is excused only by one of these that its write could not know of.
 */
final class OutsideEvents {
  private static final String VIEWS_ROW = "view-events";
  private static final String TABLES_ROW = "table-event/";
  private static final int KEPT_VIEW_EVENTS = 16;

  private final List<ViewEvent> viewEvents = new ArrayList<>();
  private final SortedMap<String, TableEvent> tableEvents = new TreeMap<>();

  OutsideEvents(Collection<SpecificRecord> rows) {
    for (SpecificRecord row : rows) {
      if (row instanceof ViewEvents kept) {
        viewEvents.addAll(kept.getEvents());
      } else if (row instanceof TableEvent event) {
        tableEvents.put(event.getSwitchId(), event);
      }
    }
  }

  /** Records a new view, and returns what it changed. A drain changes nothing for packets. */
  Optional<String> noteView(NetworkView before, NetworkView after, Decision decision) {
    if (before.getTopology().equals(after.getTopology())) {
      return Optional.empty();
    }
    String description = describe(new Network(before), new Network(after));
    Set<String> wereUp =
        before.getTopology().getSwitches().stream()
            .filter(Switch::getUp)
            .map(Switch::getId)
            .collect(Collectors.toSet());
    List<String> returned =
        after.getTopology().getSwitches().stream()
            .filter(Switch::getUp)
            .map(Switch::getId)
            .filter(id -> !wereUp.contains(id))
            .toList();
    viewEvents.add(new ViewEvent(after.getVersion(), description, returned));
    if (viewEvents.size() > KEPT_VIEW_EVENTS) {
      viewEvents.remove(0);
    }
    decision.put(VIEWS_ROW, new ViewEvents(List.copyOf(viewEvents)));
    return Optional.of(description);
  }

  /** Records that a snapshot differs from what the switch's writes had left. */
  void noteTables(TableSnapshot snapshot, String description, Decision decision) {
    keep(
        new TableEvent(
            snapshot.getSwitchId(),
            description,
            snapshot.getSession(),
            snapshot.getAfterSequence(),
            null),
        decision);
  }

  /**
   * From here on, only the operations that were already in flight are excused by the switch's
   * event.
   */
  void noteCompared(TablesCompared compared, Decision decision) {
    TableEvent event = tableEvents.get(compared.getSwitchId());
    if (event != null
        && event.getUninformed().isEmpty()
        && (compared.getSession() == event.getSession()
            ? compared.getAfterSequence() >= event.getAfterSequence()
            : compared.getSession() > event.getSession())) {
      keep(TableEvent.newBuilder(event).setUninformed(compared.getInFlight()).build(), decision);
    }
  }

  /** The changes of the topology since a view; empty if there was none. */
  Optional<String> sinceView(long version) {
    List<String> since =
        viewEvents.stream()
            .filter(event -> event.getVersion() > version)
            .map(ViewEvent::getDescription)
            .toList();
    return since.isEmpty() ? Optional.empty() : Optional.of(String.join(", and ", since));
  }

  /** The return since a view of a switch on these paths, whose old entries send packets again. */
  Optional<String> returnSinceView(long version, List<TracedPath> paths) {
    return viewEvents.stream()
        .filter(event -> event.getVersion() > version)
        .filter(
            event ->
                paths.stream()
                    .anyMatch(path -> !Collections.disjoint(path.nodes(), event.getReturned())))
        .map(ViewEvent::getDescription)
        .findFirst();
  }

  /** A change to the tables of one of these switches that the write was sent without knowing of. */
  Optional<String> unknownTo(TableChange write, Predicate<String> switches) {
    OperationKey key = new OperationKey(write.getSwitchId(), write.getSequence());
    return tableEvents.values().stream()
        .filter(event -> event.getUninformed().map(sent -> sent.contains(key)).orElse(true))
        .filter(event -> switches.test(event.getSwitchId()))
        .map(TableEvent::getDescription)
        .findFirst();
  }

  /** The same, for the switches on these paths. */
  Optional<String> unknownTo(TableChange write, List<TracedPath> paths) {
    return unknownTo(write, id -> paths.stream().anyMatch(path -> path.nodes().contains(id)));
  }

  private void keep(TableEvent event, Decision decision) {
    if (event.getUninformed().filter(List::isEmpty).isPresent()) {
      tableEvents.remove(event.getSwitchId());
      decision.remove(TABLES_ROW + event.getSwitchId());
    } else {
      tableEvents.put(event.getSwitchId(), event);
      decision.put(TABLES_ROW + event.getSwitchId(), event);
    }
  }

  private static String describe(Network before, Network after) {
    List<String> changes = new ArrayList<>();
    for (Switch node : after.topology().getSwitches()) {
      int old = before.switchNumber(node.getId());
      if (old != Network.NONE && before.node(old).getUp() != node.getUp()) {
        changes.add("switch " + node.getId() + inWords(node.getUp()));
      }
    }
    for (Link link : after.topology().getLinks()) {
      int old = before.linkNumber(link.getFrom(), link.getTo());
      if (old != Network.NONE
          && before.link(old).getUp() != link.getUp()
          && !changes.contains(
              "link " + link.getTo() + "-" + link.getFrom() + inWords(link.getUp()))) {
        changes.add("link " + link.getFrom() + "-" + link.getTo() + inWords(link.getUp()));
      }
    }
    return changes.isEmpty() ? "the topology changed" : ViolationCollector.summary(changes);
  }

  private static String inWords(boolean up) {
    return up ? " came up" : " went down";
  }
}
