package io.interlock.ingest;

import static io.interlock.ingest.IngestTestDriver.link;
import static io.interlock.ingest.IngestTestDriver.topology;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AdjacencyEvent;
import io.interlock.records.Alias;
import io.interlock.records.Circuit;
import io.interlock.records.Drain;
import io.interlock.records.DrainList;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.PortEvent;
import io.interlock.records.RouterEvent;
import io.interlock.records.Switch;
import io.interlock.records.SwitchEvent;
import io.interlock.records.Topology;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LinkStateTrackerTest {
  private static final long HOLD_DOWN_MS = 5000;
  private static final long HOUR_MS = 3_600_000;

  private final IngestTestDriver driver = new IngestTestDriver();

  @Test
  void tellsEveryStageOfAView() {
    Decision decision = IngestStage.STAGE.start().decide(new JournalEntry(0, 0, topology("A-B")));

    assertThat(decision.outputs())
        .filteredOn(output -> output.value() instanceof NetworkView)
        .extracting(Decision.Output::topic)
        .containsExactly(
            Topic.NETWORKS,
            Topic.TE_JOURNAL,
            Topic.UPDATE_JOURNAL,
            Topic.POLICY_JOURNAL,
            Topic.CHECKER_JOURNAL);
  }

  @Test
  void putsDrainsInTheViewsOfJournalsEvenIfTheyComeFirst() {
    List<Drain> drains = List.of(new Drain("B", null, true, false));

    driver.write(new DrainList(drains), topology("A-B", "B-C"), new DrainList(drains));
    driver.write(event(false, 0), new DrainList(List.of()));

    assertThat(driver.journalViews)
        .extracting(NetworkView::getDrains)
        .containsExactly(drains, drains, List.of());
    assertThat(driver.views).extracting(NetworkView::getVersion).containsExactly(1L, 2L, 3L);
    assertThat(driver.views).allMatch(view -> view.getDrains().isEmpty());
    assertThat(driver.capacity("A", "B")).isZero();
    assertThat(driver.rejections).isEmpty();
  }

  @Test
  void keepsLinkStatesWhenTheSameTopologyComesAgain() {
    driver.write(topology("A-B", "B-C"), event(false, 0), topology("A-B", "B-C"));

    assertThat(driver.views).extracting(NetworkView::getVersion).containsExactly(1L, 2L);
    assertThat(driver.capacity("B", "A")).isZero();
  }

  @Test
  void keepsAssignedAddressesPortsAndStatesWhenTheTopologyChanges() {
    Topology before = driver.write(topology("A-B", "B-C"), event(false, 0)).current();
    Topology after = driver.write(topology("Z-B", "B-C", "A-B")).current();

    assertThat(after.getSwitches()).containsAll(before.getSwitches());
    assertThat(after.getLinks()).containsAll(before.getLinks());
    assertThat(after.getSwitches()).extracting(Switch::getDpid).doesNotHaveDuplicates();
    assertThat(after.getSwitches()).extracting(Switch::getPrefixes).doesNotHaveDuplicates();
    assertThat(after.getLinks())
        .extracting(link -> link.getFrom() + link.getFromPort())
        .doesNotHaveDuplicates();
  }

  @Test
  void takesALinkDownAtOnceAndUpAfterTheHoldDown() {
    driver.write(topology("A-B"), event(false, 0), event(true, 1)).advanceMs(HOLD_DOWN_MS - 1);
    assertThat(driver.capacity("A", "B")).isZero();

    assertThat(driver.advanceMs(1).capacity("A", "B")).isEqualTo(1000);
  }

  @Test
  void endsUpAfterFiftyFlapsThatCloseInOneMillisecondWithTwoNewViews() {
    driver.write(topology("A-B"));
    for (int flap = 0; flap < 49; flap++) {
      driver.write(event(false, 0)).advanceMs(200).write(event(true, 0)).advanceMs(200);
    }
    driver.write(event(false, 0), event(true, 0)).advanceMs(HOLD_DOWN_MS);

    assertThat(driver.capacity("A", "B")).isEqualTo(1000);
    assertThat(driver.views).hasSize(3);
  }

  @Test
  void ignoresAnEventThatANewerOneOvertook() {
    driver.write(topology("A-B"), event(false, 0), event(true, -10)).advanceMs(HOLD_DOWN_MS);

    assertThat(driver.capacity("A", "B")).isZero();
  }

  @Test
  void stillHearsADeviceWhoseClockWasWrong() {
    driver.write(topology("A-B"), event(true, 5 * HOUR_MS), event(false, 0));
    assertThat(driver.capacity("A", "B")).isZero();

    driver
        .advanceMs(HOUR_MS)
        .write(new LinkEvent("A", "B", true, 0L, false))
        .advanceMs(HOLD_DOWN_MS);
    assertThat(driver.capacity("A", "B")).isEqualTo(1000);
  }

  @Test
  void takesOneDirectionOrAWholeSwitchDown() {
    driver.write(topology("A-B", "B-C"), new LinkEvent("A", "B", false, 0L, true));
    driver.write(new SwitchEvent("C", false, 0L));

    assertThat(driver.capacity("A", "B")).isZero();
    assertThat(driver.capacity("B", "A")).isEqualTo(1000);
    assertThat(driver.capacity("B", "C")).isZero();
  }

  @Test
  void lowersABundleByTheMemberThatFailedWhateverItsFarEndSays() {
    List<Circuit> members =
        List.of(new Circuit(link("A-B"), "et-1", "et-7"), new Circuit(link("A-B"), "et-2", "et-8"));
    driver.write(
        new Inventory(
            topology("A-B").getSwitches(), members, List.of(new Alias("192.0.2.1", "A"))));
    driver.write(new PortEvent("192.0.2.1:57400", "ET-2", false, 1L));
    driver.write(new PortEvent("b.example.net", "et-8", true, 2L));
    driver.write(new PortEvent("A", "mgmt0", false, 2L)).advanceMs(HOLD_DOWN_MS);

    assertThat(driver.capacity("A", "B")).isEqualTo(1000);
    assertThat(driver.capacity("B", "A")).isEqualTo(1000);
    assertThat(driver.write(new PortEvent("B", "et-7", false, 3L)).capacity("A", "B")).isZero();
    assertThat(driver.rejections).isEmpty();
  }

  @Test
  void knowsAPortByTheNumberThatTheViewGaveIt() {
    Link link = driver.write(topology("A-B")).current().getLinks().get(0);
    driver.write(new PortEvent("A", link.getFromPort().orElseThrow().toString(), false, 0L));

    assertThat(driver.capacity("A", "B") + driver.capacity("B", "A")).isZero();
  }

  @Test
  void learnsANetworkFromTheIgpInOneViewWhateverTheOrder() {
    driver.write(adjacency("a", true), adjacency("b", true));
    driver.write(
        new RouterEvent("1", "A", true, 0L, null), new RouterEvent("2", "B", true, 0L, null));
    driver.advanceMs(1000);
    assertThat(driver.views).hasSize(1);
    assertThat(driver.capacity("A", "B")).isEqualTo(800);

    assertThat(driver.write(adjacency("a", false)).capacity("A", "B")).isEqualTo(400);
  }

  @Test
  void boundsADeclaredLinkByWhatTheIgpStillHas() {
    driver.write(topology("A-B"), adjacency("a", true), adjacency("b", true));
    driver.write(
        new RouterEvent("1", "a", true, 0L, null), new RouterEvent("2", "b", true, 0L, null));
    driver.advanceMs(1000).write(adjacency("a", false));

    assertThat(driver.current().getSwitches()).hasSize(2);
    assertThat(driver.capacity("A", "B")).isEqualTo(400);
    assertThat(driver.write(adjacency("b", false)).capacity("A", "B")).isZero();
  }

  @Test
  void setsBadRecordsAsideAndKeepsTheView() {
    Topology good = topology("A-B", "B-C");
    driver.write(good, new LinkEvent("A", "C", false, 0L, false), new SwitchEvent("Q", false, 0L));
    driver.write(new Topology(good.getSwitches(), List.of(link("A-B"), link("A-Q"))));

    assertThat(driver.rejections)
        .containsExactly(
            "there is no link from \"A\" to \"C\"",
            "unknown switch \"Q\"",
            "links[1]: unknown switch \"Q\"");
    assertThat(driver.views).hasSize(1);
  }

  @Test
  void refusesATopologyWhoseViewWouldNotFitOneRecord() {
    driver.write(chain("x".repeat(240), 800));

    assertThat(driver.rejections).singleElement().asString().contains("limit is 900000");
    assertThat(driver.rows).isEmpty();
  }

  @Test
  void stillTellsOfFailuresWhenTheIgpWouldGrowTheViewPastTheLimit() {
    String padding = "x".repeat(240);
    int hopBytes = viewBytes(chain(padding, 201)) - viewBytes(chain(padding, 200));
    driver.write(chain(padding, Chunks.MAX_WHOLE_BYTES / hopBytes - 2));
    Topology before = driver.current();
    int spareBytes = Chunks.MAX_WHOLE_BYTES - Codec.encode(driver.views.get(0)).length;
    for (int router = 0; router <= spareBytes / padding.length(); router++) {
      driver.write(new RouterEvent("r" + router, "new" + padding + router, true, 0L, null));
    }

    assertThat(driver.write(event(false, 0)).capacity("A", "B")).isZero();
    assertThat(driver.current().getSwitches()).isEqualTo(before.getSwitches());
    assertThat(driver.write(event(true, 0)).advanceMs(HOLD_DOWN_MS).current()).isEqualTo(before);
    assertThat(driver.rejections).singleElement().asString().contains("left out", "limit");
  }

  @Test
  void bringsUpWhatWasDeclaredDownAtTheFirstWord() {
    Link down = Link.newBuilder(link("A-B")).setUp(false).build();
    Switch off = Switch.newBuilder().setId("B").setUp(false).build();
    driver.write(new Topology(List.of(topology("A-B").getSwitches().get(0), off), List.of(down)));
    driver.write(new SwitchEvent("B", true, 0L));
    assertThat(driver.current().getSwitches()).allMatch(Switch::getUp);

    assertThat(driver.write(event(true, 0)).capacity("A", "B")).isEqualTo(1000);
  }

  /** The link from A to B, and a chain of switches with long names. */
  private static Topology chain(String padding, int hops) {
    Stream<String> links =
        IntStream.range(1000, 1000 + hops).mapToObj(n -> padding + n + "-" + padding + (n + 1));
    return topology(Stream.concat(Stream.of("A-B"), links).toArray(String[]::new));
  }

  private static int viewBytes(Topology topology) {
    return Codec.encode(new IngestTestDriver().write(topology).views.get(0)).length;
  }

  private LinkEvent event(boolean up, long skewMs) {
    return new LinkEvent("A", "B", up, driver.nowMs() + skewMs, false);
  }

  private static AdjacencyEvent adjacency(String member, boolean up) {
    return new AdjacencyEvent("1", "2", member, up ? 400.0 : null, null, null, up, 0L, null, null);
  }
}
