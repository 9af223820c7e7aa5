package io.interlock.update.forwarding;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.NetworkView;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.records.update.RoutingMemo;
import io.interlock.records.update.TagNote;
import io.interlock.schemas.network.Network;
import io.interlock.update.planning.PlanningSnapshot;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** No switch holds anything here, so every tag of an earlier plan has just been freed. */
class TunnelRegistryTest {
  @Test
  void keepsItsTurnThroughPlansThatNeedNoTag() {
    TunnelRegistry idle = after(notesOf(after(freed(16, 17, 40))));

    assertThat(take(after(notesOf(idle)), 2)).containsExactly(41, 42);
  }

  @Test
  void startsOverWithinVlanIdsAndPassesOverTagsJustFreed() {
    assertThat(take(after(freed(16, 18, 3070)), 3)).containsExactly(3071, 17, 19);
  }

  @Test
  void takesATagJustFreedBeforeOneThatNeedsMpls() {
    assertThat(take(after(freed(20)), 3057)).doesNotHaveDuplicates().endsWith(19, 20, 4095);
  }

  private static List<TagNote> notesOf(TunnelRegistry tunnels) {
    return tunnels.memo(List.of()).getTags();
  }

  private static List<TagNote> freed(int... tags) {
    return IntStream.of(tags).mapToObj(tag -> new TagNote(tag, "A", List.of())).toList();
  }

  private static List<Integer> take(TunnelRegistry tunnels, int count) {
    List<Tunnel> fresh =
        IntStream.range(0, count).mapToObj(n -> tunnels.findOrCreate("S" + n, List.of())).toList();
    fresh.forEach(tunnels::assignTag);
    return fresh.stream().map(Tunnel::tag).toList();
  }

  private static TunnelRegistry after(List<TagNote> notes) {
    Topology empty = new Topology(List.of(), List.of());
    return new TunnelRegistry(
        new PlanningSnapshot(
            "routing",
            0,
            UpdateSettings.newBuilder().build(),
            new NetworkView(1L, empty, List.of()),
            new Network(empty),
            List.of(),
            Map.of(),
            List.of(),
            List.of(),
            List.of(),
            Optional.empty(),
            Optional.empty(),
            0,
            true,
            Optional.empty(),
            -1),
        new RoutingMemo(notes, List.of(), List.of()));
  }
}
