package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.projectfloodlight.openflow.protocol.OFBucket;
import org.projectfloodlight.openflow.protocol.OFFlowRemoved;
import org.projectfloodlight.openflow.protocol.OFFlowRemovedReason;
import org.projectfloodlight.openflow.protocol.OFGroupDescStatsEntry;
import org.projectfloodlight.openflow.protocol.OFGroupMod;
import org.projectfloodlight.openflow.protocol.OFGroupType;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFMeterConfig;
import org.projectfloodlight.openflow.protocol.OFMeterFlags;
import org.projectfloodlight.openflow.protocol.OFMeterModCommand;
import org.projectfloodlight.openflow.protocol.instruction.OFInstruction;
import org.projectfloodlight.openflow.protocol.meterband.OFMeterBandDrop;
import org.projectfloodlight.openflow.types.OFGroup;
import org.projectfloodlight.openflow.types.OFPort;

/**
 * Translates rules, groups and meters to OpenFlow messages for one switch, and reads them back.
 *
 * <p>Reading back is exact, except for the rounding of weights and rates and the position of a
 * write to metadata. An entry of Interlock's may have been altered into something that Interlock
 * cannot express, or be only partly there. It then reads with an invalid action or rate, which
 * equals no wanted entry, so reconciliation rewrites or deletes it.
 */
public final class OpenFlowTranslator {
  private static final List<Action> INVALID_ACTIONS =
      List.of(OpenFlowActionCodec.action(ActionKind.OUTPUT, 0));
  private static final double INVALID_RATE = -1;
  private static final int MAX_WEIGHT = 0xFFFF;
  private static final long MAX_KBPS = 0xFFFF_FFFFL;

  /** A meter passes a burst of a tenth of a second, and at least one jumbo frame. */
  private static final int BURSTS_PER_SECOND = 10;

  private static final long MIN_BURST_KBITS = 80;

  private final OpenFlowSwitchProfile profile;
  private final OpenFlowMatchCodec matches;
  private final OpenFlowActionCodec actions;

  public OpenFlowTranslator(OpenFlowSwitchProfile profile) {
    this.profile = profile;
    matches = new OpenFlowMatchCodec(profile);
    actions = new OpenFlowActionCodec(profile);
  }

  /** Stands in for instructions that cannot be parsed, and makes the entry read as invalid. */
  public static List<OFInstruction> unreadableInstructions() {
    return List.of(OF13.instructions().clearActions());
  }

  /**
   * The messages that make a write, in any order.
   *
   * @param held whether the switch has the entry already
   * @throws UntranslatableEntryException if OpenFlow cannot express it
   */
  public List<OFMessage.Builder> messages(Write write, boolean held) {
    if (write.entry() instanceof Group group) {
      return List.of(write.getDelete() ? delete(group) : put(group, held));
    }
    if (write.entry() instanceof Meter meter) {
      return List.of(write.getDelete() ? delete(meter) : put(meter, held));
    }
    Rule rule = write.rule();
    if (write.getDelete()) {
      return matches.encode(rule.getMatch()).stream()
          .map(expansion -> keyOf(rule, expansion).delete(FlowCookie.RULE))
          .toList();
    }
    return encode(rule).stream().map(OpenFlowEntry::add).toList();
  }

  /** How an entry reads back once a switch holds it. */
  public TableEntry asReadBack(TableEntry entry) {
    if (entry instanceof Group group) {
      return new Group(group.getId(), decode(buckets(group)));
    }
    if (entry instanceof Meter meter) {
      return new Meter(meter.getId(), kbps(meter) / 1000.0);
    }
    if (entry instanceof Rule rule) {
      return decode(encode(rule).get(0));
    }
    throw new AssertionError("an entry is a rule, a group or a meter");
  }

  /** The rules that flow entries make up. Entries that belong to no rule go to {@code strays}. */
  public List<Rule> rules(List<OpenFlowEntry> entries, Consumer<OpenFlowEntry> strays) {
    Map<String, List<Rule>> parts = new TreeMap<>();
    for (OpenFlowEntry entry : entries) {
      try {
        Rule rule = decode(entry);
        parts.computeIfAbsent(TableEntries.identity(rule), unused -> new ArrayList<>(1)).add(rule);
      } catch (UntranslatableEntryException e) {
        strays.accept(entry);
      }
    }
    return parts.values().stream().map(this::whole).toList();
  }

  /** The rule, without its actions, if a switch removed the whole of one for being idle. */
  public Optional<Rule> expired(OFFlowRemoved removed) {
    if (removed.getReason() != OFFlowRemovedReason.IDLE_TIMEOUT
        || !FlowCookie.RULE.marks(removed.getCookie())) {
      return Optional.empty();
    }
    var key = OpenFlowEntry.Key.of(removed.getTableId(), removed.getPriority(), removed.getMatch());
    var entry =
        new OpenFlowEntry(key, removed.getCookie().getValue(), removed.getIdleTimeout(), List.of());
    return rules(List.of(entry), stray -> {}).stream()
        .filter(rule -> rule.getActions().isEmpty())
        .findFirst();
  }

  /** Empty if the group is someone else's. */
  public Optional<Group> group(OFGroupDescStatsEntry held) {
    int id = profile.fromGroup(held.getGroup());
    if (id <= 0) {
      return Optional.empty();
    }
    boolean select = held.getGroupType() == OFGroupType.SELECT;
    return Optional.of(new Group(id, select ? decode(held.getBuckets()) : invalidBuckets()));
  }

  /** Empty if the meter is someone else's. */
  public Optional<Meter> meter(OFMeterConfig held) {
    int id = profile.fromMeter(held.getMeterId());
    if (id <= 0) {
      return Optional.empty();
    }
    if (held.getFlags().contains(OFMeterFlags.KBPS)
        && held.getEntries().size() == 1
        && held.getEntries().get(0) instanceof OFMeterBandDrop band) {
      return Optional.of(new Meter(id, band.getRate() / 1000.0));
    }
    return Optional.of(new Meter(id, INVALID_RATE));
  }

  List<OpenFlowEntry> encode(Rule rule) {
    long cookie = OpenFlowMatchCodec.cookie(rule.getMatch());
    return matches.encode(rule.getMatch()).stream()
        .map(
            expansion ->
                new OpenFlowEntry(
                    keyOf(rule, expansion),
                    cookie,
                    rule.getIdleTimeoutSeconds(),
                    actions.encodeRule(rule, expansion.protocol())))
        .toList();
  }

  private Rule decode(OpenFlowEntry entry) {
    OpenFlowEntry.Key key = entry.key();
    List<FieldMatch> tests = matches.decode(key.match(), entry.cookie());
    List<Action> decoded;
    try {
      decoded = actions.decodeRule(entry.instructions(), OpenFlowActionCodec.inPort(tests));
    } catch (UntranslatableEntryException e) {
      decoded = INVALID_ACTIONS;
    }
    int table = profile.tableMap().tableAt(key.tableId());
    Rule rule = new Rule(table, key.priority(), tests, decoded, entry.idleSeconds());
    // Accept the rule only if deleting it would delete this entry. Otherwise reconciliation would
    // try to delete it for ever.
    if (table >= TableLayout.COUNT
        || matches.encode(tests).stream().noneMatch(part -> keyOf(rule, part).equals(key))) {
      throw new UntranslatableEntryException("no rule becomes this entry");
    }
    return rule;
  }

  private Rule whole(List<Rule> parts) {
    Rule rule = parts.get(0);
    boolean intact =
        parts.size() == matches.encode(rule.getMatch()).size()
            && parts.stream().allMatch(rule::equals);
    return intact
        ? rule
        : new Rule(rule.getTable(), rule.getPriority(), rule.getMatch(), INVALID_ACTIONS, 0);
  }

  private List<Bucket> decode(List<OFBucket> buckets) {
    try {
      return buckets.stream()
          .map(
              bucket ->
                  new Bucket(
                      bucket.getWeight(),
                      bucket.getWatchPort().equals(OFPort.ANY)
                          ? null
                          : bucket.getWatchPort().getPortNumber(),
                      actions.decode(bucket.getActions(), OpenFlowActionCodec.ANY_PORT)))
          .toList();
    } catch (UntranslatableEntryException e) {
      return invalidBuckets();
    }
  }

  private OFMessage.Builder put(Group group, boolean held) {
    OFGroupMod.Builder message = held ? OF13.buildGroupModify() : OF13.buildGroupAdd();
    return message
        .setGroup(profile.toGroup(group.getId()))
        .setGroupType(OFGroupType.SELECT)
        .setBuckets(buckets(group));
  }

  private OFMessage.Builder delete(Group group) {
    return OF13.buildGroupDelete()
        .setGroup(profile.toGroup(group.getId()))
        .setGroupType(OFGroupType.SELECT);
  }

  private OFMessage.Builder put(Meter meter, boolean held) {
    long kbps = kbps(meter);
    long burstKbits = Math.max(MIN_BURST_KBITS, kbps / BURSTS_PER_SECOND);
    return OF13.buildMeterMod()
        .setCommand(held ? OFMeterModCommand.MODIFY : OFMeterModCommand.ADD)
        .setMeterId(profile.toMeter(meter.getId()))
        .setFlags(EnumSet.of(OFMeterFlags.KBPS, OFMeterFlags.BURST))
        .setMeters(List.of(OF13.meterBands().drop(kbps, burstKbits)));
  }

  private OFMessage.Builder delete(Meter meter) {
    return OF13.buildMeterMod()
        .setCommand(OFMeterModCommand.DELETE)
        .setMeterId(profile.toMeter(meter.getId()));
  }

  /**
   * Scales weights to OpenFlow's 16 bits. A positive weight stays positive, since its bucket may be
   * the last one alive.
   */
  private List<OFBucket> buckets(Group group) {
    int heaviest = group.getBuckets().stream().mapToInt(Bucket::getWeight).max().orElse(0);
    double scale = heaviest > MAX_WEIGHT ? (double) MAX_WEIGHT / heaviest : 1;
    List<OFBucket> buckets = new ArrayList<>();
    for (Bucket bucket : group.getBuckets()) {
      int weight = bucket.getWeight();
      buckets.add(
          OF13.buildBucket()
              .setWeight(Math.max(Integer.signum(weight), (int) Math.round(weight * scale)))
              .setWatchPort(bucket.getWatchPort().map(OFPort::of).orElse(OFPort.ANY))
              .setWatchGroup(OFGroup.ANY)
              .setActions(actions.encodeBucket(bucket.getActions()))
              .build());
    }
    return buckets;
  }

  private static long kbps(Meter meter) {
    return Math.max(1, Math.min(MAX_KBPS, Math.round(meter.getRateMbps() * 1000)));
  }

  private static List<Bucket> invalidBuckets() {
    return List.of(new Bucket(1, null, INVALID_ACTIONS));
  }

  private OpenFlowEntry.Key keyOf(Rule rule, OpenFlowMatchCodec.Expansion expansion) {
    return new OpenFlowEntry.Key(
        profile.tableMap().idOf(rule.getTable()), rule.getPriority(), expansion.match());
  }
}
