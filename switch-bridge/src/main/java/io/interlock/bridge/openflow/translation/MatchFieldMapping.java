package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.FieldMatches;
import java.util.List;
import java.util.function.LongFunction;
import java.util.function.ToLongFunction;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.protocol.oxm.OFOxm;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.IpDscp;
import org.projectfloodlight.openflow.types.IpProtocol;
import org.projectfloodlight.openflow.types.OFMetadata;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.OFValueType;
import org.projectfloodlight.openflow.types.TransportPort;

/**
 * The OpenFlow match field that stands for one of Interlock's fields, other than the tag.
 *
 * @param protocol for a port, the IP protocol whose port it is; otherwise 0
 */
record MatchFieldMapping<F extends OFValueType<F>>(
    Field field, int protocol, MatchField<F> wire, LongFunction<F> to, ToLongFunction<F> from) {

  /** TCP, UDP and SCTP. */
  static final List<Integer> PROTOCOLS_WITH_PORTS = List.of(6, 17, 132);

  private static final List<MatchFieldMapping<?>> ALL =
      List.of(
          new MatchFieldMapping<>(
              Field.IN_PORT, 0, MatchField.IN_PORT, n -> OFPort.of((int) n), OFPort::getPortNumber),
          new MatchFieldMapping<>(
              Field.METADATA,
              0,
              MatchField.METADATA,
              OFMetadata::ofRaw,
              metadata -> metadata.getValue().getValue()),
          address(Field.IPV4_SRC, MatchField.IPV4_SRC),
          address(Field.IPV4_DST, MatchField.IPV4_DST),
          new MatchFieldMapping<>(
              Field.DSCP, 0, MatchField.IP_DSCP, n -> IpDscp.of((byte) n), IpDscp::getDscpValue),
          new MatchFieldMapping<>(
              Field.PROTOCOL,
              0,
              MatchField.IP_PROTO,
              n -> IpProtocol.of((short) n),
              IpProtocol::getIpProtocolNumber),
          port(Field.SRC_PORT, 6, MatchField.TCP_SRC),
          port(Field.DST_PORT, 6, MatchField.TCP_DST),
          port(Field.SRC_PORT, 17, MatchField.UDP_SRC),
          port(Field.DST_PORT, 17, MatchField.UDP_DST),
          port(Field.SRC_PORT, 132, MatchField.SCTP_SRC),
          port(Field.DST_PORT, 132, MatchField.SCTP_DST));

  /** The mapping for a field in packets of an IP protocol, which is 0 if it is not known. */
  static MatchFieldMapping<?> of(Field field, int protocol) {
    for (MatchFieldMapping<?> mapping : ALL) {
      if (mapping.field == field && (mapping.protocol == 0 || mapping.protocol == protocol)) {
        return mapping;
      }
    }
    throw new UntranslatableEntryException(field + " needs a test for TCP, UDP or SCTP");
  }

  /** The test that a match field makes, or the value that it sets. */
  static FieldMatch read(OFOxm<?> oxm) {
    for (MatchFieldMapping<?> mapping : ALL) {
      if (mapping.wire == oxm.getMatchField()) {
        return mapping.readOwn(oxm);
      }
    }
    throw new UntranslatableEntryException(
        "Interlock has no field like " + oxm.getMatchField().getName());
  }

  OFOxm<F> exact(long value) {
    return OF13.oxms().fromValue(to.apply(value), wire);
  }

  OFOxm<F> test(FieldMatch test) {
    return test.getMask() == FieldMatches.fullMask(field)
        ? exact(test.getValue())
        : OF13.oxms().fromValueAndMask(to.apply(test.getValue()), to.apply(test.getMask()), wire);
  }

  @SuppressWarnings("unchecked") // The caller has compared the match fields.
  private FieldMatch readOwn(OFOxm<?> untyped) {
    OFOxm<F> oxm = (OFOxm<F>) untyped;
    long mask = oxm.isMasked() ? from.applyAsLong(oxm.getMask()) : -1;
    return FieldMatches.masked(field, from.applyAsLong(oxm.getValue()), mask);
  }

  private static MatchFieldMapping<IPv4Address> address(Field field, MatchField<IPv4Address> wire) {
    return new MatchFieldMapping<>(
        field, 0, wire, n -> IPv4Address.of((int) n), IPv4Address::getInt);
  }

  private static MatchFieldMapping<TransportPort> port(
      Field field, int ip, MatchField<TransportPort> wire) {
    return new MatchFieldMapping<>(
        field, ip, wire, n -> TransportPort.of((int) n), TransportPort::getPort);
  }
}
