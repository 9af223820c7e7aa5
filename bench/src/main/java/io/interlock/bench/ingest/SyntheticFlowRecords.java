package io.interlock.bench.ingest;

import io.interlock.records.Alias;
import io.interlock.records.Inventory;
import io.interlock.records.Switch;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Seeded goflow2 records with every field, for traffic between random pairs of sites. Each is
 * exported by the switch where its traffic enters.
 */
final class SyntheticFlowRecords {
  private static final int SAMPLING_RATE = 1000;
  private static final long FLOW_MS = 1000;
  private static final String UNUSED_FIELDS =
      """
      "packets":1,"etype":"IPv4","proto":"TCP","dst_port":443,"in_if":12,"out_if":7,\
      "src_mac":"02:00:00:00:00:01","dst_mac":"02:00:00:00:00:02","src_vlan":0,"dst_vlan":0,\
      "vlan_id":0,"ip_tos":0,"forwarding_status":64,"ip_ttl":62,"ip_flags":0,"tcp_flags":24,\
      "icmp_type":0,"icmp_code":0,"ipv6_flow_label":0,"fragment_id":0,"fragment_offset":0,\
      "src_as":64496,"dst_as":64497,"next_hop":"198.51.100.1","next_hop_as":0,"src_net":"0.0.0.0/0",\
      "dst_net":"0.0.0.0/0","bgp_next_hop":"","bgp_communities":[],"as_path":[],"mpls_ttl":[],\
      "mpls_label":[],"observation_domain_id":0,"observation_point_id":0}""";

  private final int sites;
  private final SplittableRandom random = new SplittableRandom(1);
  private final StringBuilder text = new StringBuilder();
  private long sequence;
  private long bytesSent;

  SyntheticFlowRecords(int sites) {
    this.sites = sites;
  }

  Inventory inventory() {
    return new Inventory(
        IntStream.range(0, sites)
            .mapToObj(
                n ->
                    Switch.newBuilder()
                        .setId("s" + n)
                        .setPrefixes(List.of("10." + n + ".0.0/16"))
                        .build())
            .toList(),
        List.of(),
        IntStream.range(0, sites).mapToObj(n -> new Alias("192.0.2." + n, "s" + n)).toList());
  }

  /** The bytes that all records so far stand for. */
  long bytesSent() {
    return bytesSent;
  }

  byte[] next(long endMs) {
    int src = random.nextInt(sites);
    int dst = (src + 1 + random.nextInt(sites - 1)) % sites;
    int bytes = 64 + random.nextInt(1437);
    bytesSent += (long) bytes * SAMPLING_RATE;
    text.setLength(0);
    text.append("{\"type\":\"IPFIX\",\"time_received_ns\":").append(endMs * 1_000_000);
    text.append(",\"sequence_num\":").append(sequence++);
    text.append(",\"sampling_rate\":").append(SAMPLING_RATE);
    text.append(",\"sampler_address\":\"192.0.2.").append(src);
    text.append("\",\"time_flow_start_ns\":").append((endMs - FLOW_MS) * 1_000_000);
    text.append(",\"time_flow_end_ns\":").append(endMs * 1_000_000);
    text.append(",\"bytes\":").append(bytes);
    appendHost(",\"src_addr\":\"10.", src);
    appendHost(",\"dst_addr\":\"10.", dst);
    text.append(",\"src_port\":").append(random.nextInt(65_536)).append(',').append(UNUSED_FIELDS);
    return text.toString().getBytes(StandardCharsets.UTF_8);
  }

  private void appendHost(String opening, int site) {
    text.append(opening).append(site).append('.').append(random.nextInt(256));
    text.append('.').append(random.nextInt(256)).append('"');
  }
}
