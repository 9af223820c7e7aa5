package io.interlock.bridge.openflow.translation;

/** The header that carries a tunnel's tag. */
public enum TunnelEncapsulation {
  /** An MPLS label: a million tags, but a switch cannot see the IP header behind one. */
  MPLS,
  /** A VLAN id: 4,094 tags, on switches that have no MPLS. */
  VLAN
}
