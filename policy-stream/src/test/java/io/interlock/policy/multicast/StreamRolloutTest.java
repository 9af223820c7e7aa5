package io.interlock.policy.multicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.PolicyStageHarness;
import io.interlock.policy.multicast.emulation.EmulatedMulticastTables;
import io.interlock.policy.program.ExamplePrograms;
import io.interlock.records.Field;
import io.interlock.records.Outcome;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.StreamHop;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.SubscriptionEnded;
import io.interlock.records.Switch;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.Unsubscribe;
import io.interlock.records.WantedEntry;
import io.interlock.records.Whereabouts;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.TableEntries;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The streams' targets, written to emulated switches while updates are held, cut short or fail. */
class StreamRolloutTest {
  /** A grid of three by three, with a stub behind its middle. */
  private static final Topology GRID =
      ExamplePrograms.network("a-b b-c d-e e-f g-h h-i a-d d-g b-e e-h c-f f-i e-stub");

  private static final List<String> PLACES =
      GRID.getSwitches().stream().map(Switch::getId).toList();

  private final Map<String, WantedEntry> held = new LinkedHashMap<>();
  private final Random random = new Random(1);
  private PolicyStageHarness stage;
  private EmulatedMulticastTables tables;
  private long views;

  StreamRolloutTest() {
    reset();
  }

  @Test
  void whoeverStaysSubscribedGetsOneCopyHoweverUpdatesAreHeldOrCutShort() {
    for (int round = 0; round < 12; round++) {
      reset();
      subscribe("steady", "a", "i");
      install();
      subscribe("other", "g", "c");
      install();
      for (int step = 0; step < 30; step++) {
        TableTarget before = target();
        List<Runnable> writes = writes();
        int made = random.nextInt(3) == 0 ? random.nextInt(writes.size() + 1) : 0;
        writeChecking(writes.subList(0, made));
        boolean shadowed = random.nextBoolean();
        stage.report(before, shadowed ? Outcome.SHADOWED : Outcome.FAILED, made, "", List.of());
        if (random.nextInt(4) == 0) {
          view(Set.of(), anyPlace(), anyPlace());
        } else {
          subscribe("roaming" + random.nextInt(2), random.nextBoolean() ? "a" : "g", anyPlace());
        }
        if (random.nextInt(8) == 0) {
          writeChecking(writes());
          stage.report(Outcome.COMPLETED);
          assertProbesArrive();
        }
      }
    }
  }

  @Test
  void manyViewsInShadowModeNeverReuseTheAddressesThatCarryStreams() {
    subscribe("steady", "a", "i");
    install();
    Set<String> inUse = Set.copyOf(held.keySet());
    for (int change = 0; change < 20; change++) {
      view(Set.of(), change % 2 == 0 ? "b" : "d");
      stage.report(Outcome.SHADOWED);

      assertThat(target().getEntries())
          .filteredOn(entry -> inUse.contains(keyOf(entry)))
          .map(WantedEntry::getSwitchId)
          .containsExactly("a");
    }
    assertThat(stage.all(SubscriptionEnded.class)).isEmpty();
  }

  @Test
  void onlyTheSubscriberWithNoOtherWayStaysOnADrainedSwitch() {
    view(Set.of(), "e");
    subscribe("across", "d", "f");
    subscribe("behind", "d", "stub");
    subscribe("sharing", "b", "h");
    install();
    install();

    assertThat(
            stage.last(Streams.class).getStreams().stream()
                .flatMap(tree -> tree.getHops().stream()))
        .filteredOn(hop -> hop.getFrom().equals("e") || hop.getTo().equals("e"))
        .containsExactlyInAnyOrder(new StreamHop("d", "e"), new StreamHop("e", "stub"));
    assertThat(stage.last(PolicyExpectation.class).getProbes())
        .map(probe -> probe.getName() + " " + probe.getReceivers())
        .containsExactly("stream from b [h]", "stream from d [f, stub]");
    assertProbesArrive();
  }

  @Test
  void aTargetThatWaitsForApprovalIsReplacedByOneForTheNewView() {
    subscribe("v", "d", "f");
    view(Set.of(), "e");

    assertThat(target().getNumber()).isEqualTo(2);
    assertThat(target().getEntries()).noneMatch(entry -> entry.getSwitchId().equals("e"));
    assertThat(stage.last(PolicyExpectation.class).getView()).isEqualTo(views);
  }

  @Test
  void aShadowedTargetIsNotSentAgain() {
    subscribe("v", "d", "f");
    stage.report(target(), Outcome.SHADOWED, 0, "", List.of("f"));
    stage.pass(600_000);
    install();

    assertThat(stage.all(TableTarget.class)).hasSize(1);
    assertThat(stage.all(SubscriptionEnded.class)).isEmpty();
  }

  @Test
  void aRefusedTargetIsSentAgainWithoutARequest() {
    subscribe("v", "d", "f");
    stage.report(Outcome.FAILED);
    stage.pass(MulticastRulePublisher.RETRY_MS);

    assertThat(target().getNumber()).isEqualTo(2);
  }

  @Test
  void aNewcomerAtASilentSwitchHoldsUpNobodyAndIsServedLater() {
    subscribe("waiting", "a", "c");
    subscribe("elsewhere", "a", "g");
    stage.failFor("c", "does not answer");
    install();
    assertThat(tables.deliveries("a")).containsExactly("g");

    stage.pass(MulticastRulePublisher.RETRY_MS);
    install();
    assertThat(tables.deliveries("a")).containsExactlyInAnyOrder("c", "g");
    assertThat(stage.all(SubscriptionEnded.class)).isEmpty();
  }

  @Test
  void aSwitchThatIsDownKeepsItsRulesUntilItIsBack() {
    subscribe("v", "d", "f");
    install();
    view(Set.of("e"));
    install();
    assertThat(tables.deliveries("d")).containsExactly("f");
    stage.settle(new Unsubscribe("v", null));
    install();
    assertThat(held.values()).map(WantedEntry::getSwitchId).containsExactly("e");

    view(Set.of());
    install();
    assertThat(held).isEmpty();
  }

  private void reset() {
    stage = new PolicyStageHarness();
    tables = new EmulatedMulticastTables(GRID);
    held.clear();
    view(Set.of());
  }

  private void assertProbesArrive() {
    for (PolicyProbe probe : stage.last(PolicyExpectation.class).getProbes()) {
      long group = MulticastStreamAddresses.group(PLACES.indexOf(probe.getSrc()) + 1);
      assertThat(probe.getHeaders()).containsExactly(FieldMatches.exact(Field.IPV4_DST, group));
      assertThat(tables.deliveries(probe.getSrc()))
          .containsExactlyInAnyOrderElementsOf(probe.getReceivers());
    }
  }

  private void writeChecking(List<Runnable> writes) {
    for (Runnable write : writes) {
      write.run();
      assertThat(tables.deliveries("a")).contains("i").doesNotHaveDuplicates();
      assertThat(tables.deliveries("g")).contains("c").doesNotHaveDuplicates();
    }
  }

  private String anyPlace() {
    return PLACES.get(random.nextInt(PLACES.size()));
  }

  private void view(Set<String> down, String... drained) {
    stage.settle(ExamplePrograms.view(++views, GRID, down, drained));
  }

  private void subscribe(String id, String source, String at) {
    stage.settle(new Subscribe(id, source, Whereabouts.newBuilder().setAt(at).build()));
  }

  private TableTarget target() {
    return stage.last(TableTarget.class);
  }

  private void install() {
    writes().forEach(Runnable::run);
    stage.report(Outcome.COMPLETED);
  }

  /** The writes in some order that the last target allows: by rising phase, and then deletes. */
  private List<Runnable> writes() {
    Map<String, WantedEntry> unwanted = new LinkedHashMap<>(held);
    List<WantedEntry> wanted = new ArrayList<>(target().getEntries());
    wanted.removeIf(
        entry -> {
          WantedEntry old = unwanted.remove(keyOf(entry));
          return old != null && old.rule().equals(entry.rule());
        });
    Collections.shuffle(wanted, random);
    wanted.sort(Comparator.comparingInt(WantedEntry::getPhase));
    List<Runnable> writes = new ArrayList<>();
    wanted.forEach(entry -> writes.add(() -> change(entry, false)));
    unwanted.values().forEach(entry -> writes.add(() -> change(entry, true)));
    return writes;
  }

  private void change(WantedEntry entry, boolean delete) {
    held.compute(keyOf(entry), (key, old) -> delete ? null : entry);
    tables.write(entry.getSwitchId(), new Write(delete, entry.entry()));
  }

  private static String keyOf(WantedEntry entry) {
    return entry.getSwitchId() + " " + TableEntries.identity(entry.entry());
  }
}
