package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.projectfloodlight.openflow.protocol.OFMatchV3;
import org.projectfloodlight.openflow.protocol.OFOxmList;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.protocol.oxm.OFOxm;
import org.projectfloodlight.openflow.types.EthType;

/**
 * Translates a rule's field tests to OpenFlow matches and back.
 *
 * <p>OpenFlow cannot mask a DSCP or a protocol, and has ports only within a protocol, so one rule
 * may need several flow entries. Their cookie holds what the matches cannot show: those two masks,
 * and which fields have a test that every packet passes. Any one entry then gives back the rule's
 * tests exactly.
 */
final class OpenFlowMatchCodec {
  private static final int MAX_ENTRIES = 256;
  private static final long UNTAGGED_BIT = 1L << 15;
  private static final int DSCP_SHIFT = 16;
  private static final int PROTOCOL_SHIFT = 24;

  /** A field's index here is its bit in the cookie. Switches keep cookies, so only ever append. */
  private static final List<Field> FIELDS =
      List.of(
          Field.IN_PORT,
          Field.TAG,
          Field.METADATA,
          Field.IPV4_SRC,
          Field.IPV4_DST,
          Field.DSCP,
          Field.PROTOCOL,
          Field.SRC_PORT,
          Field.DST_PORT);

  private static final List<Integer> UNTESTED = List.of(-1);

  /** One of a rule's matches; its IP protocol is negative if it leaves that open. */
  record Expansion(Match match, int protocol) {}

  private final OpenFlowSwitchProfile profile;

  OpenFlowMatchCodec(OpenFlowSwitchProfile profile) {
    this.profile = profile;
  }

  static long cookie(List<FieldMatch> tests) {
    long cookie = FlowCookie.RULE.bits();
    for (FieldMatch test : tests) {
      if (test.getMask() == 0) {
        cookie |= 1L << FIELDS.indexOf(test.getField());
      } else if (test.getField() == Field.TAG && test.getValue() == 0) {
        cookie |= UNTAGGED_BIT;
      } else if (test.getField() == Field.DSCP) {
        cookie |= test.getMask() << DSCP_SHIFT;
      } else if (test.getField() == Field.PROTOCOL) {
        cookie |= test.getMask() << PROTOCOL_SHIFT;
      }
    }
    return cookie;
  }

  List<Expansion> encode(List<FieldMatch> all) {
    Map<Field, FieldMatch> tests = new EnumMap<>(Field.class);
    for (FieldMatch test : all) {
      if (test.getMask() != 0) {
        tests.put(test.getField(), test);
      }
    }
    List<OFOxm<?>> shared = linkLayer(tests);
    List<Integer> dscps = values(tests.remove(Field.DSCP));
    List<Integer> protocols = protocols(tests);
    if (dscps.size() * protocols.size() > MAX_ENTRIES) {
      throw new UntranslatableEntryException(
          "its masks need more than " + MAX_ENTRIES + " entries");
    }
    List<Expansion> expansions = new ArrayList<>(1);
    for (int dscp : dscps) {
      for (int protocol : protocols) {
        List<OFOxm<?>> oxms = new ArrayList<>(shared);
        if (dscp >= 0) {
          oxms.add(MatchFieldMapping.of(Field.DSCP, 0).exact(dscp));
        }
        if (protocol >= 0) {
          oxms.add(MatchFieldMapping.of(Field.PROTOCOL, 0).exact(protocol));
        }
        tests.forEach((field, test) -> oxms.add(MatchFieldMapping.of(field, protocol).test(test)));
        expansions.add(new Expansion(OF13.matchV3(OFOxmList.ofList(oxms)), protocol));
      }
    }
    return expansions;
  }

  List<FieldMatch> decode(Match match, long cookie) {
    Map<Field, FieldMatch> tests = new EnumMap<>(Field.class);
    for (OFOxm<?> oxm : ((OFMatchV3) match).getOxmList()) {
      OptionalLong tag = profile.fromTag(oxm);
      if (tag.isPresent()) {
        tests.put(Field.TAG, FieldMatches.exact(Field.TAG, tag.getAsLong()));
      } else if (oxm.getMatchField() != MatchField.ETH_TYPE) {
        FieldMatch test = MatchFieldMapping.read(oxm);
        tests.put(test.getField(), test);
      }
    }
    tests.computeIfPresent(Field.DSCP, (field, test) -> widened(test, cookie >>> DSCP_SHIFT));
    tests.computeIfPresent(
        Field.PROTOCOL, (field, test) -> widened(test, cookie >>> PROTOCOL_SHIFT));
    if ((cookie & UNTAGGED_BIT) != 0) {
      tests.put(Field.TAG, FieldMatches.exact(Field.TAG, 0));
    }
    for (int bit = 0; bit < FIELDS.size(); bit++) {
      if ((cookie & (1L << bit)) != 0) {
        tests.put(FIELDS.get(bit), FieldMatches.masked(FIELDS.get(bit), 0, 0));
      }
    }
    return new ArrayList<>(tests.values());
  }

  /** Takes the tag out of the tests, and gives the fields that stand for it. */
  private List<OFOxm<?>> linkLayer(Map<Field, FieldMatch> tests) {
    requireExact(tests.get(Field.IN_PORT));
    FieldMatch tag = tests.remove(Field.TAG);
    requireExact(tag);
    OFOxm<?> ipv4 = OF13.oxms().ethType(EthType.IPv4);
    boolean mpls = profile.tagging() == TunnelEncapsulation.MPLS;
    if (tag == null || (mpls && tag.getValue() == 0)) {
      return List.of(ipv4);
    }
    if (mpls && !Set.of(Field.IN_PORT, Field.METADATA).containsAll(tests.keySet())) {
      throw new UntranslatableEntryException("a switch cannot test IP fields behind an MPLS label");
    }
    return List.of(
        mpls ? OF13.oxms().ethType(EthType.MPLS_UNICAST) : ipv4, profile.toTag(tag.getValue()));
  }

  /**
   * Removes the protocol from the tests, and returns the protocols to make entries for: those that
   * pass its test and, if a port is tested, have ports.
   */
  private static List<Integer> protocols(Map<Field, FieldMatch> tests) {
    FieldMatch protocol = tests.remove(Field.PROTOCOL);
    if (!tests.containsKey(Field.SRC_PORT) && !tests.containsKey(Field.DST_PORT)) {
      return values(protocol);
    }
    List<Integer> withPorts =
        MatchFieldMapping.PROTOCOLS_WITH_PORTS.stream()
            .filter(number -> protocol == null || passes(protocol, number))
            .toList();
    if (withPorts.isEmpty()) {
      throw new UntranslatableEntryException("it tests the ports of a protocol that has none");
    }
    return withPorts;
  }

  private static List<Integer> values(@Nullable FieldMatch test) {
    if (test == null) {
      return UNTESTED;
    }
    return IntStream.rangeClosed(0, (int) FieldMatches.fullMask(test.getField()))
        .filter(value -> passes(test, value))
        .boxed()
        .toList();
  }

  private static boolean passes(FieldMatch test, int value) {
    return (value & test.getMask()) == test.getValue();
  }

  private static @Nullable FieldMatch widened(FieldMatch exact, long mask) {
    FieldMatch test = FieldMatches.masked(exact.getField(), exact.getValue(), mask);
    return test.getMask() == 0 ? null : test;
  }

  private static void requireExact(@Nullable FieldMatch test) {
    if (test != null && test.getMask() != FieldMatches.fullMask(test.getField())) {
      throw new UntranslatableEntryException("OpenFlow cannot mask " + test.getField());
    }
  }
}
