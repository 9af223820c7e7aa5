package io.interlock.console.tables;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.FlowNote;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Plan;
import io.interlock.records.update.RoutingMemo;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.wire.Codec;
import io.interlock.update.forwarding.RoutingEntryFormat;
import io.interlock.update.planning.OwnerNames;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * The entries that every switch has confirmed to the scheduler, with their owners. A switch's
 * tables are built when a packet first reaches it. Thread-safe.
 */
public final class ConfirmedNetworkTables {
  private static final int UDP = 17;

  private final Map<String, List<HeldEntry>> entries;
  private final Optional<ByteBuffer> routingMemo;
  private final Map<String, EmulatedSwitchTables> ofAllOwners = new ConcurrentHashMap<>();
  private final Map<String, EmulatedSwitchTables> ofRouting = new ConcurrentHashMap<>();
  private final Map<String, Map<String, HeldEntry>> byIdentity = new ConcurrentHashMap<>();
  private @Nullable Map<String, List<FlowNote>> flowsByIngress;
  private final Map<String, Map<String, FlowNote>> flowsById = new ConcurrentHashMap<>();

  public ConfirmedNetworkTables(Collection<SpecificRecord> schedulerRows) {
    entries =
        schedulerRows.stream()
            .filter(HeldEntry.class::isInstance)
            .map(HeldEntry.class::cast)
            .collect(Collectors.groupingBy(HeldEntry::getSwitchId));
    routingMemo =
        schedulerRows.stream()
            .filter(row -> row instanceof Plan plan && plan.getOwner().equals(OwnerNames.ROUTING))
            .findFirst()
            .flatMap(row -> ((Plan) row).getMemo());
  }

  public List<HeldEntry> entriesOf(String switchId) {
    return entries.getOrDefault(switchId, List.of());
  }

  /** The entry that a switch holds under an identity, as {@link TableEntries} gives it. */
  public Optional<HeldEntry> find(String switchId, String identity) {
    Map<String, HeldEntry> index =
        byIdentity.computeIfAbsent(
            switchId,
            id ->
                entriesOf(id).stream()
                    .collect(
                        Collectors.toMap(
                            held -> TableEntries.identity(held.entry()), held -> held)));
    return Optional.ofNullable(index.get(identity));
  }

  /** The group or the meter that an action names. */
  public Optional<TableEntry> namedBy(String switchId, Action action) {
    int id = (int) action.getValue();
    TableEntry sought =
        action.getKind() == ActionKind.GROUP ? new Group(id, List.of()) : new Meter(id, 0.0);
    return find(switchId, TableEntries.identity(sought)).map(HeldEntry::entry);
  }

  /** The flows that routing knows at an ingress. */
  public synchronized List<FlowNote> flowsFrom(String switchId) {
    if (flowsByIngress == null) {
      flowsByIngress =
          routingMemo.stream()
              .flatMap(ConfirmedNetworkTables::flowsIn)
              .collect(Collectors.groupingBy(FlowNote::getSrc));
    }
    return flowsByIngress.getOrDefault(switchId, List.of());
  }

  Optional<FlowNote> flowFrom(String switchId, String flowId) {
    Map<String, FlowNote> index =
        flowsById.computeIfAbsent(
            switchId,
            id ->
                flowsFrom(id).stream()
                    .collect(
                        Collectors.toMap(FlowNote::getId, flow -> flow, (first, next) -> first)));
    return Optional.ofNullable(index.get(flowId));
  }

  /** A packet of the flow, without its addresses. */
  public static PacketHeaders packetOf(FlowNote flow) {
    PacketHeaders packet = PacketHeaders.BLANK.with(Field.DSCP, flow.getDscp());
    return flow.getPort() == 0
        ? packet
        : packet.with(Field.PROTOCOL, UDP).with(Field.SRC_PORT, flow.getPort());
  }

  public PacketTracer tracer(Network network) {
    return new PacketTracer(
        network, id -> ofAllOwners.computeIfAbsent(id, unused -> build(id, held -> true)));
  }

  /** Follows packets as if no list, program or stream took them from routing. */
  public PacketTracer routingTracer(Network network) {
    return new PacketTracer(
        network,
        id ->
            ofRouting.computeIfAbsent(
                id, unused -> build(id, RoutingEntryFormat::isManagedByRouting)));
  }

  /**
   * Rules go in last, since they name groups and meters. One that no switch could hold stays out.
   */
  private EmulatedSwitchTables build(String switchId, Predicate<HeldEntry> wanted) {
    EmulatedSwitchTables tables = new EmulatedSwitchTables();
    entriesOf(switchId).stream()
        .filter(wanted)
        .map(HeldEntry::entry)
        .sorted(Comparator.comparing(entry -> entry instanceof Rule))
        .forEachOrdered(entry -> tables.apply(new Write(false, entry)));
    return tables;
  }

  private static Stream<FlowNote> flowsIn(ByteBuffer encoded) {
    byte[] bytes = new byte[encoded.remaining()];
    encoded.duplicate().get(bytes);
    return Codec.decode(bytes) instanceof RoutingMemo memo
        ? memo.getFlows().stream()
        : Stream.empty();
  }
}
