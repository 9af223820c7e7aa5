package io.interlock.schemas.table;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Bucket;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What rules, groups and meters have in common: an identity apart from their content. */
public final class TableEntries {
  /** A switch may round a meter to a whole kbit/s. */
  private static final double METER_TOLERANCE_MBPS = 1.000001e-3;

  /** A switch may scale a group's weights to 16 bits. */
  private static final double SHARE_TOLERANCE = 1e-4;

  private TableEntries() {}

  /** Equal for two entries of a switch when writing one replaces the other. */
  public static String identity(TableEntry entry) {
    if (entry instanceof Group group) {
      return "group " + group.getId();
    }
    if (entry instanceof Meter meter) {
      return "meter " + meter.getId();
    }
    Rule rule = (Rule) entry;
    StringBuilder identity = new StringBuilder("rule ");
    identity.append(rule.getTable()).append(' ').append(rule.getPriority());
    for (FieldMatch test : rule.getMatch()) {
      identity.append(' ').append(test.getField()).append('=');
      identity.append(Long.toHexString(test.getValue()));
      if (test.getMask() != FieldMatches.fullMask(test.getField())) {
        identity.append('/').append(Long.toHexString(test.getMask()));
      }
    }
    return identity.toString();
  }

  /** Of entries by identity, the rules of one table. */
  public static <T> SortedMap<String, T> inTable(int table, SortedMap<String, T> byIdentity) {
    return byIdentity.subMap("rule " + table + " ", "rule " + table + "!");
  }

  /** Of entries by identity, the groups. */
  public static <T> SortedMap<String, T> groups(SortedMap<String, T> byIdentity) {
    return byIdentity.subMap("group ", "group!");
  }

  /** The identities of the groups and meters that an entry refers to. */
  public static List<String> referencedBy(TableEntry entry) {
    List<String> named = new ArrayList<>(2);
    for (Action action : entry instanceof Rule rule ? rule.getActions() : List.<Action>of()) {
      if (action.getKind() == ActionKind.GROUP) {
        named.add("group " + action.getValue());
      } else if (action.getKind() == ActionKind.METER) {
        named.add("meter " + action.getValue());
      }
    }
    return named;
  }

  /** Every entry, each after those that it may refer to: meters, then groups, then rules. */
  public static List<TableEntry> of(Tables tables) {
    List<TableEntry> entries = new ArrayList<>(tables.getMeters());
    entries.addAll(tables.getGroups());
    entries.addAll(tables.getRules());
    return entries;
  }

  /** The ports that a rule or a group's buckets send to. */
  public static Set<Long> outputPorts(TableEntry entry) {
    Stream<Action> actions = Stream.empty();
    if (entry instanceof Rule rule) {
      actions = rule.getActions().stream();
    } else if (entry instanceof Group group) {
      actions = group.getBuckets().stream().flatMap(bucket -> bucket.getActions().stream());
    }
    return actions
        .filter(action -> action.getKind() == ActionKind.OUTPUT)
        .map(Action::getValue)
        .collect(Collectors.toSet());
  }

  /** Whether two entries are equal apart from the rounding that a switch may do. */
  public static boolean equalUpToRounding(TableEntry one, TableEntry other) {
    if (one instanceof Meter a && other instanceof Meter b) {
      return Math.abs(a.getRateMbps() - b.getRateMbps()) <= METER_TOLERANCE_MBPS;
    }
    if (one instanceof Group a && other instanceof Group b) {
      return sameBuckets(a.getBuckets(), b.getBuckets());
    }
    return one.equals(other);
  }

  private static boolean sameBuckets(List<Bucket> ones, List<Bucket> others) {
    double oneTotal = Math.max(1, ones.stream().mapToLong(Bucket::getWeight).sum());
    double otherTotal = Math.max(1, others.stream().mapToLong(Bucket::getWeight).sum());
    boolean alike = ones.size() == others.size();
    for (int at = 0; alike && at < ones.size(); at++) {
      Bucket a = ones.get(at);
      Bucket b = others.get(at);
      alike =
          a.getActions().equals(b.getActions())
              && a.getWatchPort().equals(b.getWatchPort())
              && Math.abs(a.getWeight() / oneTotal - b.getWeight() / otherTotal) <= SHARE_TOLERANCE;
    }
    return alike;
  }
}
