package io.interlock.ingest.collectors;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.AdjacencyEvent;
import io.interlock.records.PortEvent;
import io.interlock.records.RouterEvent;
import org.junit.jupiter.api.Test;

class GnmicAndGoBmpParserTest {
  private static final long SENT_MS = 77;

  @Test
  void readsPortStatesFromGnmicInEachVendorsSpelling() {
    String message =
        """
        [{"timestamp": 1700000000123000000, "tags": {"source": "r1:57400", "interface_name": "et-1"},
          "values": {"/interfaces/interface/state/oper-status": "LOWER_LAYER_DOWN",
                     "/interfaces/interface/state/counters/in-octets": "18446744073709551615"}},
         {"tags": {"source": "r2", "interface_name": "ethernet-1/1"},
          "values": {"/srl_nokia-interfaces:interface/oper-state": "up"}},
         {"tags": {"source": "r3", "interface_name": "Eth2"},
          "deletes": ["openconfig:/interfaces/interface/state/oper-status"]}]""";

    assertThat(GnmicEventParser.parse(message.getBytes(UTF_8), SENT_MS))
        .containsExactly(
            new PortEvent("r1:57400", "et-1", false, 1_700_000_000_123L),
            new PortEvent("r2", "ethernet-1/1", true, SENT_MS),
            new PortEvent("r3", "Eth2", false, SENT_MS));
  }

  @Test
  void doesNotTakeTheStateOfASubinterfaceForItsPort() {
    String message =
        """
        {"tags": {"source": "r1", "interface_name": "et-1", "subinterface_index": "5"},
         "values": {"/interfaces/interface/subinterfaces/subinterface/state/oper-status": "DOWN"}}""";

    assertThat(GnmicEventParser.parse(message.getBytes(UTF_8), SENT_MS)).isEmpty();
  }

  @Test
  void keepsAPortUpThatIsReadyButRunsNoLldp() {
    String message =
        """
        {"tags": {"source": "r1", "interface_name": "et-1"},
         "values": {"/interfaces/interface/oper-status": "if-oper-state-ready",
                    "/interface/oper-state": 1, "/system/lldp/interface/oper-state": "down"}}""";

    assertThat(GnmicEventParser.parse(message.getBytes(UTF_8), SENT_MS))
        .extracting(PortEvent::getUp)
        .containsExactly(true, true);
  }

  @Test
  void saysWhenGnmicWritesAnotherFormat() {
    assertThatThrownBy(() -> GnmicEventParser.parse("{\"updates\": []}".getBytes(UTF_8), SENT_MS))
        .hasMessageContaining("set the output's format to event");
  }

  @Test
  void readsGoBmpNodesAndLinksInInterlocksUnits() {
    String node = "{\"action\": \"del\", \"igp_router_id\": \"0000.0000.0001\", \"name\": \"r1\"}";
    String link =
        """
        {"action": "add", "igp_router_id": "1", "remote_igp_router_id": "2", "igp_metric": 10,
         "local_link_ip": "192.0.2.0", "max_link_bw_kbps": 100000000, "max_link_bw": 0,
         "unidir_link_delay": 2147487848}""";

    assertThat(GoBmpParser.parseNodes(node.getBytes(UTF_8), SENT_MS))
        .containsExactly(new RouterEvent("0000.0000.0001", "r1", false, SENT_MS, null));
    assertThat(GoBmpParser.parseLinks(link.getBytes(UTF_8), SENT_MS))
        .containsExactly(
            new AdjacencyEvent("1", "2", "192.0.2.0", 1e5, 4.2, 10.0, true, SENT_MS, null, null));
  }
}
