package io.interlock.bridge.emulated;

import static io.interlock.bridge.BridgeTestNetwork.diamond;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.with;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.bridge.BridgeTestHarness;
import io.interlock.bridge.SwitchDriverContract;
import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.NetworkView;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.TableSnapshot;
import io.interlock.schemas.network.Network;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class EmulatedSwitchTest extends SwitchDriverContract {
  private static final NetworkView VIEW = diamond(1);

  @Override
  protected BridgeTestHarness startBridge() {
    var started = new BridgeTestHarness(folder, new EmulatedSwitchDriver());
    started.follow(VIEW);
    return started;
  }

  @Override
  protected void limitSwitchA(int entries) {
    bridge.follow(with(VIEW, "A", node -> node.setRuleCapacity(entries)));
  }

  @Override
  protected List<String> exitsOf(PacketHeaders packet) {
    Network network = new Network(VIEW.getTopology());
    return new PacketTracer(network, id -> EmulatedSwitchTables.holding(bridge.read(id)))
        .send("A", packet).stream()
            .filter(path -> path.fate() == TracedPath.Fate.DELIVERED)
            .map(TracedPath::lastSwitch)
            .toList();
  }

  @Test
  void doesOneOperationAtATimeAtItsOwnSpeed() {
    bridge.follow(with(VIEW, "A", node -> node.setInsertMs(40)));
    long startNanos = System.nanoTime();
    bridge.send("A", put(lastHop(1)));
    bridge.send("A", put(lastHop(2)));

    assertThat(bridge.execute("A", put(lastHop(3))).getTookMs()).isEqualTo(40);
    assertThat(Duration.ofNanos(System.nanoTime() - startNanos).toMillis()).isGreaterThan(119);
  }

  @Test
  void aSwitchOutOfServiceDropsItsWorkAndReturnsWithItsTables() {
    install("A", lastHop(1));
    SwitchConnected first = bridge.session("A");
    bridge.follow(with(VIEW, "A", node -> node.setInsertMs(60_000)));
    bridge.send("A", put(lastHop(2)));
    bridge.follow(with(VIEW, "A", node -> node.setUp(false)));
    bridge.follow(VIEW);

    SwitchConnected again = bridge.sessionAfter("A", first);
    assertThat(again.getTables().getRules()).containsExactly(lastHop(1));
    assertThat(bridge.published(SwitchDisconnected.class)).hasSize(1);
    assertThat(bridge.published(TableSnapshot.class)).hasSize(5);
  }
}
