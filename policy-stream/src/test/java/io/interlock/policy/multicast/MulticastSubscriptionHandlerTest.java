package io.interlock.policy.multicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyStage;
import io.interlock.records.Drain;
import io.interlock.records.GroupRequest;
import io.interlock.records.Link;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.RuleExpired;
import io.interlock.records.StreamHop;
import io.interlock.records.StreamTree;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.SubscriptionEnded;
import io.interlock.records.Switch;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.WantedEntry;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.wire.Codec;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Every entry also goes to a decider that was just restored from the rows, which must decide the
 * same. The topology:
 *
 * <pre>
 *     B - D
 *     |   |
 * G - A   |
 *     |   |
 *     E - F
 * </pre>
 */
class MulticastSubscriptionHandlerTest {
  private static final double NORTH = 0;
  private static final double WEST = 270;
  private static final List<Switch> SWITCHES =
      List.of(
          switchAt("A", 1, 1),
          switchAt("B", 2, 1),
          switchAt("D", 2, 2),
          switchAt("E", 0, 1),
          switchAt("F", 0, 2),
          switchAt("G", 1, 0));

  private final Decider decider = PolicyStage.STAGE.start();
  private final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  private TableTarget target;
  private Streams streams;

  @BeforeEach
  void announce() {
    send(view(1, SWITCHES, "AB", "BD", "DF", "AE", "EF", "AG"));
  }

  @Test
  void theRouteFollowsTheHeadingThoughAnotherWayIsShorter() {
    send(new Subscribe("v", "F", at("A").setHeading(NORTH).build()));

    assertThat(stream().getPredicted()).containsExactly("B", "D", "F");
  }

  @Test
  void aDeadEndFallsBackToTheShortestPath() {
    send(new Subscribe("v", "F", at("A").setHeading(WEST).build()));

    assertThat(stream().getPredicted()).containsExactly("E", "F");
  }

  @Test
  void aPositionFindsTheNearestAccessPoint() {
    send(
        new Subscribe(
            "v", "F", Whereabouts.newBuilder().setLatitude(1.8).setLongitude(0.9).build()));

    assertThat(stream().getSubscribed()).containsExactly("B");
  }

  @Test
  void idleTimeoutsGrowTowardTheSource() {
    send(new Subscribe("v", "F", at("G").build()));

    assertThat(
            target.getEntries().stream()
                .sorted(Comparator.comparingInt(entry -> rule(entry).getIdleTimeoutSeconds()))
                .map(entry -> entry.getSwitchId() + rule(entry).getIdleTimeoutSeconds()))
        .containsExactly("G10", "A12", "E14", "F16");
  }

  @Test
  void whatHappensDuringAnUpdateGoesIntoTheNext() {
    send(new Subscribe("v", "F", at("A").build()));

    assertThat(send(new MoveSubscriber("v", at("B").build())).outputs()).isEmpty();
    send(new MoveSubscriber("v", at("D").build()));
    complete();

    assertThat(target.getNumber()).isEqualTo(2);
    assertThat(stream().getSubscribed()).containsExactly("D");
  }

  @Test
  void unknownNamesAreSetAsideWithTheirReason() {
    assertThat(send(new Subscribe("v", "Z", at("A").build())).rejections())
        .containsExactly("unknown source \"Z\"");
    assertThat(send(new Subscribe("v", "F", at("Z").build())).rejections())
        .containsExactly("unknown access point \"Z\"");
    assertThat(
            send(new GroupRequest("A", "10.0.1.2", MulticastStreamAddresses.group(9), true))
                .rejections())
        .containsExactly("unknown source for group 239.1.0.9");
    assertThat(target).isNull();
  }

  @Test
  void anExpiredLastHopEndsTheSubscriptionAndItsOtherRules() {
    send(new Subscribe("v", "F", at("G").build()));
    complete();

    Decision decision = send(expiryAt("G"));

    assertThat(decision.outputs(SubscriptionEnded.class))
        .containsExactly(new SubscriptionEnded("v", "F", "the stream is idle at G"));
    assertThat(target.getEntries()).isEmpty();
  }

  @Test
  void anExpiredRuleThatIsStillNeededIsAskedForAgain() {
    send(new Subscribe("v", "F", at("G").build()));
    complete();

    send(expiryAt("E"));

    assertThat(target.getNumber()).isEqualTo(2);
    assertThat(target.getEntries()).hasSize(4);
  }

  @Test
  void aHostThatJoinsElsewhereHasMovedAndItsLateLeaveIsIgnored() {
    long group = MulticastStreamAddresses.group(5);
    send(new GroupRequest("A", "10.0.1.2", group, true));
    send(new GroupRequest("B", "10.0.1.2", group, true));
    send(new GroupRequest("A", "10.0.1.2", group, false));
    complete();

    assertThat(stream().getSource()).isEqualTo("F");
    assertThat(stream().getSubscribed()).containsExactly("B");
  }

  @Test
  void onlyAChangeOfTopologyThatMovesAStreamRewritesIt() {
    send(new Subscribe("v", "F", at("A").build()));
    complete();

    send(view(2, SWITCHES, "BD", "DF", "AE", "EF", "AG"));
    assertThat(target.getNumber()).isEqualTo(1);
    send(view(3, SWITCHES, "AB", "BD", "DF", "AE"));
    assertThat(target.getEntries())
        .extracting(WantedEntry::getSwitchId)
        .containsExactlyInAnyOrder("F", "D", "B", "A");
  }

  @Test
  void aSwitchThatLeavesEndsItsSubscriptionsAndOthersKeepTheirGroups() {
    send(new Subscribe("v", "F", at("A").setHeading(NORTH).build()));
    send(new Subscribe("w", "F", at("D").build()));

    Decision decision = send(view(2, SWITCHES.subList(2, 5), "DF", "EF"));
    complete();

    assertThat(decision.outputs(SubscriptionEnded.class)).hasSize(1);
    assertThat(stream().getGroup()).isEqualTo("239.1.0.5");
  }

  @Test
  void aSwitchThatRefusesRulesEndsOnlyTheNewcomersThatNeedIt() {
    send(new Subscribe("old", "F", at("G").build()));
    send(new Subscribe("refused", "F", at("A").build()));
    send(new Subscribe("elsewhere", "F", at("D").build()));
    complete();

    assertThat(report(Outcome.FAILED, "A").outputs(SubscriptionEnded.class))
        .map(SubscriptionEnded::getId)
        .containsExactly("refused");
    assertThat(stream().getSubscribed()).containsExactly("D", "G");
  }

  @Test
  void aSubscriberThatJoinedAWorkingStreamKeepsItWhileASwitchIsSilent() {
    send(new Subscribe("first", "F", at("G").build()));
    complete();
    send(new Subscribe("second", "F", at("G").build()));
    send(new MoveSubscriber("first", at("A").build()));

    report(Outcome.FAILED, "switch A does not answer", List.of("A"));

    assertThat(stream().getSubscribed()).containsExactly("G");
  }

  @Test
  void afterAFailedUpdateRulesAreWrittenFromTheLeavesToTheSource() {
    send(new Subscribe("old", "F", at("G").build()));
    complete();
    send(new Subscribe("between", "F", at("A").build()));
    report(Outcome.FAILED);
    send(new Subscribe("next", "F", at("E").build()));

    assertThat(target.getEntries().stream().sorted(Comparator.comparingInt(WantedEntry::getPhase)))
        .map(entry -> entry.getSwitchId() + entry.getPhase())
        .containsExactly("G1", "A2", "E3", "F4");
  }

  @Test
  void aDrainMovesStreamsButNotTheRoutesOfSubscribers() {
    Topology streets = view(2, SWITCHES, "AB", "BD", "DF", "AE", "EF", "AG").getTopology();
    send(new NetworkView(2L, streets, List.of(new Drain("A", "E", true, false))));
    send(new Subscribe("v", "F", at("A").setHeading(WEST).build()));

    assertThat(stream().getPredicted()).containsExactly("E", "F");
    assertThat(stream().getHops()).contains(new StreamHop("B", "A")).hasSize(4);
  }

  private StreamTree stream() {
    return streams.getStreams().get(0);
  }

  private RuleExpired expiryAt(String id) {
    WantedEntry entry =
        target.getEntries().stream()
            .filter(e -> e.getSwitchId().equals(id))
            .findFirst()
            .orElseThrow();
    return new RuleExpired(id, 1L, rule(entry));
  }

  private void complete() {
    report(Outcome.COMPLETED);
  }

  private Decision report(Outcome outcome, String... unreachable) {
    return report(outcome, null, List.of(unreachable));
  }

  private Decision report(Outcome outcome, String reason, List<String> unreachable) {
    return send(
        UpdateReport.newBuilder()
            .setUpdate(1)
            .setOwner(target.getOwner())
            .setTarget(target.getNumber())
            .setInterval(0)
            .setIntervalTimeMs(0)
            .setView(0)
            .setCause("")
            .setOutcome(outcome)
            .setReason(reason)
            .setUnreachable(unreachable)
            .setStartedMs(0)
            .setEndedMs(0)
            .setOperations(0)
            .setFlowsMoved(0)
            .setRateLimitedFlows(0)
            .setUnrouted(List.of())
            .setUtilizationBefore(0)
            .setUtilizationAfter(0)
            .setTotals(new UpdateTotals(0L, 0L, 0L, 0L, 0L))
            .build());
  }

  private Decision send(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(0, 0, event);
    Decision restored = PolicyStage.STAGE.restorer().apply(new TreeMap<>(rows)).decide(entry);
    Decision decision = decider.decide(entry);
    assertThat(restored.outputs()).isEqualTo(decision.outputs());
    assertThat(restored.changes()).isEqualTo(decision.changes());
    for (Decision.RowChange change : decision.changes()) {
      rows.compute(
          change.key(),
          (key, old) -> change.value() == null ? null : Codec.decode(Codec.encode(change.value())));
    }
    decision.outputs(TableTarget.class).forEach(newest -> target = newest);
    decision.outputs(Streams.class).forEach(newest -> streams = newest);
    return decision;
  }

  private static Rule rule(WantedEntry entry) {
    return entry.rule();
  }

  private static Whereabouts.Builder at(String id) {
    return Whereabouts.newBuilder().setAt(id);
  }

  private static Switch switchAt(String id, double north, double east) {
    return Switch.newBuilder()
        .setId(id)
        .setLatitude(north)
        .setLongitude(east)
        .setEdgePort(1)
        .build();
  }

  private static NetworkView view(long version, List<Switch> switches, String... streets) {
    List<Link> links = new ArrayList<>();
    for (String street : streets) {
      links.add(link(street.charAt(0), street.charAt(1)));
      links.add(link(street.charAt(1), street.charAt(0)));
    }
    return new NetworkView(version, new Topology(switches, links), List.of());
  }

  private static Link link(char from, char to) {
    return new Link("" + from, "" + to, 1.0, 1.0, null, true, true, (int) to, (int) from);
  }
}
