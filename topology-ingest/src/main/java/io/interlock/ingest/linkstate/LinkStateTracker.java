package io.interlock.ingest.linkstate;

import io.interlock.ingest.model.DefaultPrefixAndPortAssigner;
import io.interlock.ingest.model.InventoryBuilder;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.Alias;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.PortEvent;
import io.interlock.records.RouterEvent;
import io.interlock.records.SwitchEvent;
import io.interlock.records.Topology;
import io.interlock.records.ingest.Deadline;
import io.interlock.records.ingest.Signal;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the state of a network's switches and links, and publishes it as a view. The view is a
 * function of the declared topology, the IGP's advertisements, the up and down reports and the
 * drains. It is recomputed when one of them changes, and published if it differs. Each method
 * validates its event before it changes anything.
 */
public final class LinkStateTracker {
  private static final List<Topic> VIEW_JOURNALS =
      List.of(Topic.TE_JOURNAL, Topic.UPDATE_JOURNAL, Topic.POLICY_JOURNAL, Topic.CHECKER_JOURNAL);

  /**
   * How long to wait after a new advertisement. An IGP sends its whole database in a burst, which
   * should make one view and not thousands.
   */
  private static final long SETTLE_MS = 1000;

  private static final Inventory EMPTY_INVENTORY = new Inventory(List.of(), List.of(), List.of());
  private static final InputLocation EVENT = () -> "";

  private final Supplier<IngestSettings> settings;
  private final SingleStoredRow<Inventory> declared;
  private final SingleStoredRow<NetworkView> view;
  private final SingleStoredRow<Inventory> sites;
  private final SingleStoredRow<Deadline> settling;
  private final SingleStoredRow<DrainList> drains;
  private final LinkFlapDamper damper;
  private final IgpAdvertisementStore advertisements;
  private @Nullable DeclaredAndIgpTopology combined;
  private @Nullable SwitchNameResolver publishedNames;
  private boolean changed;

  public LinkStateTracker(
      SortedMap<String, SpecificRecord> stored, Supplier<IngestSettings> settings) {
    this.settings = settings;
    declared = new SingleStoredRow<>("declared", Inventory.class, stored);
    view = new SingleStoredRow<>("view", NetworkView.class, stored);
    sites = new SingleStoredRow<>("sites", Inventory.class, stored);
    settling = new SingleStoredRow<>("settling", Deadline.class, stored);
    drains = new SingleStoredRow<>("drains", DrainList.class, stored);
    damper = new LinkFlapDamper(stored);
    advertisements = new IgpAdvertisementStore(stored);
  }

  /** Throws a {@code BadInputException} if a deployment would refuse this topology for its size. */
  public static void requireFits(Inventory inventory) {
    TopologySizeLimit.requireFits(LinkBundles.topologyOf(inventory), inventory.getAliases());
  }

  public boolean hasView() {
    return view.get().isPresent();
  }

  /** The names of the switches in the published view. */
  public SwitchNameResolver publishedNames() {
    if (publishedNames == null) {
      publishedNames = SwitchNameResolver.of(sites.get().orElse(EMPTY_INVENTORY));
    }
    return publishedNames;
  }

  public void declare(Inventory record, Decision decision) {
    Inventory inventory = InventoryBuilder.check(record);
    if (!declared.get().equals(Optional.of(inventory))) {
      DeclaredAndIgpTopology next =
          new DeclaredAndIgpTopology(inventory, advertisements, settings.get());
      publish(next, decision);
      declared.set(inventory, decision);
      damper.retain(next.signalKeys(), decision);
      combined = next;
    }
  }

  public void settingsChanged() {
    combined = null;
    changed = true;
  }

  /** The planner has already admitted these drains. They may come before any topology. */
  public void on(DrainList list, Decision decision) {
    drains.set(list, decision);
    view.get().ifPresent(last -> emitView(last.getTopology(), decision));
  }

  public void on(LinkEvent event, long nowMs, Decision decision) {
    String from = requireSwitch(event.getFrom());
    String to = requireSwitch(event.getTo());
    List<String> directions =
        Stream.of(LinkFlapDamper.linkKey(from, to), LinkFlapDamper.linkKey(to, from))
            .limit(event.getDirected() ? 1 : 2)
            .filter(combined().signalKeys()::contains)
            .toList();
    if (directions.isEmpty()) {
      throw EVENT.error(
          "there is no link from " + InputLocation.quote(from) + " to " + InputLocation.quote(to));
    }
    for (String key : directions) {
      recordObserved(key, event.getUp(), event.getTimeMs(), nowMs, decision);
    }
  }

  public void on(SwitchEvent event, long nowMs, Decision decision) {
    String key = LinkFlapDamper.switchKey(requireSwitch(event.getId()));
    recordObserved(key, event.getUp(), event.getTimeMs(), nowMs, decision);
  }

  public void on(PortEvent event, long nowMs, Decision decision) {
    String id = requireSwitch(event.getDevice());
    String key = LinkFlapDamper.portKey(id, TextNormalizer.folded(event.getPort()));
    List<String> keys =
        combined().signalKeys().contains(key)
            ? List.of(key)
            : linksAtAssignedPort(id, event.getPort());
    for (String each : keys) {
      recordObserved(each, event.getUp(), event.getTimeMs(), nowMs, decision);
    }
  }

  public void on(RouterEvent event, long nowMs, Decision decision) {
    boolean learned = advertisements.learn(event, decision);
    recordAdvertised(
        IgpAdvertisementStore.signalKey(event), event.getUp(), event.getTimeMs(), nowMs, decision);
    startSettlingIf(learned, nowMs, decision);
  }

  public void on(AdjacencyEvent event, long nowMs, Decision decision) {
    boolean learned = advertisements.learn(event, decision);
    recordAdvertised(
        IgpAdvertisementStore.signalKey(event), event.getUp(), event.getTimeMs(), nowMs, decision);
    startSettlingIf(learned, nowMs, decision);
  }

  /**
   * Ends the timers that are due, publishes the view if it changed, and asks for the next wake-up.
   */
  public void advance(long nowMs, Decision decision) {
    changed |= damper.releaseHoldDowns(nowMs, decision);
    Optional<Long> settledMs = settling.get().map(Deadline::getDueMs);
    if (settledMs.isPresent() && settledMs.get() <= nowMs) {
      settling.clear(decision);
      changed = true;
    } else {
      settledMs.ifPresent(decision::wakeAt);
    }
    if (changed) {
      changed = false;
      try {
        publish(combined(), decision);
      } catch (BadInputException e) {
        publishWithoutAdditions(e.reason(), decision);
      }
    }
  }

  /**
   * Handles a view that cannot be published, as when it outgrows one record. New switches and links
   * are left out, but those of the last view are still updated, so that failures are still
   * reported.
   */
  private void publishWithoutAdditions(String reason, Decision decision) {
    decision.reject("what is new since the last view is left out: " + reason);
    Topology shape = lastView().getTopology();
    Topology topology = TopologySizeLimit.withStates(shape, combined().topology(damper));
    advertisements.retain(shape, publishedNames(), decision);
    combined = null;
    damper.retain(combined().signalKeys(), decision);
    emit(topology, sites.get().orElse(EMPTY_INVENTORY).getAliases(), decision);
  }

  /**
   * Records the state in an IGP advertisement. A first report of up does not trigger a view, since
   * the settling timer publishes the whole burst.
   */
  private void recordAdvertised(
      String key, boolean up, long timeMs, long nowMs, Decision decision) {
    boolean isFirst = damper.usable(key).isEmpty();
    changed |= report(key, up, timeMs, nowMs, decision) && !(isFirst && up);
  }

  /**
   * Records the state in a link, switch or port event. A first report of up, for something already
   * assumed up, does not trigger a view, since a collector starts by reporting every port.
   */
  private void recordObserved(String key, boolean up, long timeMs, long nowMs, Decision decision) {
    boolean wasAssumed = up && damper.usable(key).isEmpty() && !combined().startsDown(key);
    changed |= report(key, up, timeMs, nowMs, decision) && !wasAssumed;
  }

  private void startSettlingIf(boolean learned, long nowMs, Decision decision) {
    if (learned) {
      combined = null;
      settling.set(settling.get().orElse(new Deadline(nowMs + SETTLE_MS)), decision);
    }
  }

  private boolean report(String key, boolean up, long timeMs, long nowMs, Decision decision) {
    Signal signal = new Signal(up, timeMs, nowMs, null);
    return damper.report(key, signal, settings.get().getHoldDownMs(), decision);
  }

  /**
   * The signals of the links at a port that the topology did not number, found by the number that
   * the view assigned.
   */
  private List<String> linksAtAssignedPort(String id, String port) {
    return view.get().stream()
        .flatMap(current -> current.getTopology().getLinks().stream())
        .filter(link -> isAt(link, id, port))
        .map(link -> LinkFlapDamper.linkKey(link.getFrom(), link.getTo()))
        .filter(combined().signalKeys()::contains)
        .toList();
  }

  private static boolean isAt(Link link, String id, String port) {
    Optional<Integer> number = link.getFrom().equals(id) ? link.getFromPort() : link.getToPort();
    return (link.getFrom().equals(id) || link.getTo().equals(id))
        && number.map(String::valueOf).equals(Optional.of(port));
  }

  private String requireSwitch(String name) {
    return combined().names().requireDevice(name, EVENT);
  }

  private DeclaredAndIgpTopology combined() {
    if (combined == null) {
      combined =
          new DeclaredAndIgpTopology(
              declared.get().orElse(EMPTY_INVENTORY), advertisements, settings.get());
    }
    return combined;
  }

  private NetworkView lastView() {
    return view.get().orElse(new NetworkView(0L, new Topology(List.of(), List.of()), List.of()));
  }

  private void publish(DeclaredAndIgpTopology source, Decision decision) {
    Topology topology =
        DefaultPrefixAndPortAssigner.assignMissing(
            source.topology(damper), lastView().getTopology());
    TopologySizeLimit.requireFits(topology, source.aliases());
    emit(topology, source.aliases(), decision);
  }

  private void emit(Topology topology, List<Alias> aliases, Decision decision) {
    if (topology.getSwitches().isEmpty()) {
      return;
    }
    Inventory directory = new Inventory(topology.getSwitches(), List.of(), aliases);
    if (sites.set(directory, decision)) {
      publishedNames = null;
      decision.emit(Topic.SITES, directory);
    }
    emitView(topology, decision);
  }

  private void emitView(Topology topology, Decision decision) {
    NetworkView last = lastView();
    List<Drain> inForce = drains.get().map(DrainList::getDrains).orElse(List.of());
    if (!topology.equals(last.getTopology()) || !inForce.equals(last.getDrains())) {
      NetworkView next = new NetworkView(last.getVersion() + 1, topology, inForce);
      view.set(next, decision);
      // Readers built for the released schema cannot decode a view that has drains.
      decision.emit(Topic.NETWORKS, new NetworkView(next.getVersion(), topology, List.of()));
      VIEW_JOURNALS.forEach(topic -> decision.emit(topic, next));
    }
  }
}
