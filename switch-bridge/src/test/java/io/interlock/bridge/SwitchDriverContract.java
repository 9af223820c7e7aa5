package io.interlock.bridge;

import static io.interlock.bridge.BridgeTestNetwork.EDGE;
import static io.interlock.bridge.BridgeTestNetwork.act;
import static io.interlock.bridge.BridgeTestNetwork.bucket;
import static io.interlock.bridge.BridgeTestNetwork.delete;
import static io.interlock.bridge.BridgeTestNetwork.fallback;
import static io.interlock.bridge.BridgeTestNetwork.group;
import static io.interlock.bridge.BridgeTestNetwork.ingress;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.output;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static io.interlock.bridge.BridgeTestNetwork.rule;
import static io.interlock.bridge.BridgeTestNetwork.to;
import static io.interlock.bridge.BridgeTestNetwork.toward;
import static io.interlock.bridge.BridgeTestNetwork.transit;
import static io.interlock.schemas.table.FieldMatches.exact;
import static io.interlock.schemas.table.FieldMatches.masked;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Operation;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.Rule;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.TablesRead;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What every driver's switches must do, shown on the diamond network. Each test starts it empty.
 */
public abstract class SwitchDriverContract {
  private static final PacketHeaders TO_D =
      PacketHeaders.BLANK.with(Field.IPV4_DST, "10.0.4.9").with(Field.PROTOCOL, 17);
  private static final Meter METER = new Meter(1, 2.500_000_1);
  private static final Group SPLIT = group(1, bucket(1 << 29, 1, "B"), bucket(3 << 20, 2, "C"));
  private static final Rule CLASSIFY =
      ingress("D", act(ActionKind.METER, 1), act(ActionKind.GROUP, 1));

  @TempDir protected Path folder;
  protected BridgeTestHarness bridge;

  /** Starts a bridge that follows the diamond and keeps its files in {@link #folder}. */
  protected abstract BridgeTestHarness startBridge();

  /** Leaves switch A room for this many tunnel entries. */
  protected abstract void limitSwitchA(int entries);

  /** The switches whose edge ports a packet that enters at A comes out of. */
  protected abstract List<String> exitsOf(PacketHeaders packet);

  @BeforeEach
  void start() {
    bridge = startBridge();
  }

  @AfterEach
  void stop() {
    bridge.close();
  }

  @Test
  void carriesAPacketThroughATunnel() {
    assertThat(exitsOf(TO_D)).isEmpty();
    install("D", lastHop(1));
    install("B", transit(1, output("D")));
    install("A", METER, group(1, bucket(1, 1, "B")), CLASSIFY);
    assertThat(exitsOf(TO_D)).containsExactly("D");

    bridge.execute("B", delete(transit(1)));
    assertThat(exitsOf(TO_D)).isEmpty();
  }

  @Test
  void swapsALabelOnTheWay() {
    Rule swap = transit(21, set(Field.TAG, 22), output("D"));
    install("D", lastHop(22));
    install("B", swap);
    install("A", METER, group(1, bucket(1, 21, "B")), CLASSIFY);

    assertThat(exitsOf(TO_D)).containsExactly("D");
    assertThat(held("B")).containsExactly(swap);
  }

  @Test
  void sendsAPacketWithNoTunnelByTheFallback() {
    install("D", fallback("D", act(ActionKind.OUTPUT, EDGE)));
    install("C", fallback("D", output("D")));
    install("A", fallback("D", output("C")));

    assertThat(exitsOf(TO_D)).containsExactly("D");
  }

  @Test
  void appliesMasksRewritesAndCopiesAcrossTables() {
    install("B", fallback("B", act(ActionKind.OUTPUT, EDGE)));
    install("C", fallback("D", act(ActionKind.OUTPUT, EDGE)));
    install(
        "A",
        rule(1, 9, List.of(masked(Field.DST_PORT, 16, 0xFFF0))),
        rule(
            1,
            8,
            List.of(masked(Field.DSCP, 8, 0x3C)),
            set(Field.METADATA, 5),
            act(ActionKind.GOTO_TABLE, 3)),
        rule(
            3,
            1,
            List.of(exact(Field.METADATA, 5)),
            output("C"),
            set(Field.IPV4_DST, to("B").getValue() + 1),
            output("B")));

    assertThat(exitsOf(TO_D.with(Field.DSCP, 10))).containsExactlyInAnyOrder("B", "C");
    assertThat(exitsOf(TO_D.with(Field.DSCP, 12))).isEmpty();
    assertThat(exitsOf(TO_D.with(Field.DSCP, 10).with(Field.DST_PORT, 22))).isEmpty();
  }

  @Test
  void readsBackExactlyWhatWasWrittenAlsoAfterARestart() {
    TableEntry[] entries = {
      METER,
      SPLIT,
      group(2),
      CLASSIFY,
      lastHop(7),
      fallback("B", output("B")),
      rule(1, 65_535, List.of(FieldMatches.prefix(Field.IPV4_SRC, "0.0.0.0/0"))),
      rule(1, 2, List.of(masked(Field.PROTOCOL, 0, 0xE0), masked(Field.SRC_PORT, 1024, 0xFC00))),
      rule(
          2,
          3,
          List.of(exact(Field.IN_PORT, toward("B")), exact(Field.PROTOCOL, 17)),
          set(Field.DST_PORT, 9),
          output("B")),
      new Rule(3, 4, List.of(to("C")), List.of(act(ActionKind.OUTPUT, EDGE), output("C")), 600),
    };
    install("A", entries);
    install("A", entries);
    assertThat(held("A")).containsExactlyInAnyOrder(entries);
    long before = bridge.session("A").getSession();

    bridge.close();
    bridge = startBridge();

    SwitchConnected after = bridge.session("A");
    assertThat(after.getSession()).isGreaterThan(before);
    assertThat(TableEntries.of(after.getTables())).containsExactlyInAnyOrder(entries);
  }

  @Test
  void anOperationEndsAtItsFirstRefusedWrite() {
    Acknowledgement ack = bridge.execute("A", put(METER), put(CLASSIFY), put(SPLIT));

    assertThat(ack.getRefusal().map(Refusal::getWrite)).contains(1);
    assertThat(ack.getRefusal().map(Refusal::getKind)).contains(RefusalKind.OTHER);
    assertThat(held("A")).containsExactly(METER);
  }

  @Test
  void deletingAGroupOrMeterTakesItsRulesAlongAndMayBeRepeated() {
    install("A", METER, SPLIT, CLASSIFY);
    assertThat(bridge.execute("A", delete(SPLIT), delete(SPLIT)).getRefusal()).isEmpty();
    assertThat(held("A")).containsExactly(METER);

    install("A", SPLIT, CLASSIFY);
    assertThat(bridge.execute("A", delete(METER), delete(METER), delete(CLASSIFY)).getRefusal())
        .isEmpty();
    assertThat(held("A")).containsExactly(SPLIT);
  }

  @Test
  void refusesOnlyTheInsertThatFindsTheTableFull() {
    limitSwitchA(60);
    List<Operation> inserts =
        IntStream.rangeClosed(1, 61).mapToObj(tag -> bridge.send("A", put(lastHop(tag)))).toList();

    assertThat(bridge.acknowledgement(inserts.get(60)).getRefusal().map(Refusal::getKind))
        .contains(RefusalKind.TABLE_FULL);
    assertThat(bridge.published(Acknowledgement.class))
        .filteredOn(ack -> ack.getRefusal().isEmpty())
        .hasSize(60);
    assertThat(bridge.execute("A", delete(lastHop(1)), put(lastHop(61))).getRefusal()).isEmpty();
  }

  @Test
  void aReadSeesEveryOperationSentBeforeIt() {
    bridge.send("A", put(METER), put(SPLIT));
    bridge.send("A", put(CLASSIFY), put(lastHop(1)));
    bridge.send("A", delete(lastHop(1)));

    assertThat(held("A")).containsExactly(METER, SPLIT, CLASSIFY);
  }

  @Test
  void ignoresARepeatedOperationAndOneOfAnotherSession() {
    Operation insert = bridge.send("A", put(lastHop(1)));
    bridge.send("A", delete(lastHop(1)));
    bridge.command(insert);
    Operation next = bridge.operation("A", put(lastHop(2)));
    bridge.command(Operation.newBuilder(next).setSession(next.getSession() - 1).build());

    assertThat(held("A")).isEmpty();
  }

  @Test
  void worksOnButAnswersOnlyOnceTheCheckerHasItsChanges() {
    bridge.session("A");
    CompletableFuture<Void> broker = new CompletableFuture<>();
    bridge.storeWhen(broker);
    Operation first = bridge.send("A", put(METER), put(CLASSIFY), put(SPLIT));
    Operation last = bridge.send("A", put(lastHop(1)), put(lastHop(2)));

    bridge.newest(TableChange.class, change -> change.getWrite().equals(put(lastHop(2))));
    bridge.awaitLoop();
    bridge.awaitLoop();
    assertThat(bridge.published(TableChange.class))
        .containsExactly(
            new TableChange("A", first.getSequence(), first.getConditions(), put(METER)),
            new TableChange("A", last.getSequence(), last.getConditions(), put(lastHop(1))),
            new TableChange("A", last.getSequence(), last.getConditions(), put(lastHop(2))));
    assertThat(bridge.published(Acknowledgement.class)).isEmpty();

    broker.complete(null);
    bridge.acknowledgement(last);
    assertThat(bridge.published(Acknowledgement.class)).hasSize(2);
  }

  @Test
  void givesTheCheckerASnapshotAsWrittenBeforeEachSessionAndRead() {
    SwitchConnected connected = bridge.session("A");
    install("A", METER, SPLIT, CLASSIFY);
    Tables written = new Tables(List.of(CLASSIFY), List.of(SPLIT), List.of(METER));
    bridge.read("A");
    TablesRead read = bridge.published(TablesRead.class).get(0);

    assertThat(bridge.published())
        .containsSubsequence(
            new TableSnapshot("A", connected.getTables(), connected.getSession(), 0L),
            connected,
            new TableSnapshot("A", written, connected.getSession(), read.getAfterSequence()),
            read);
  }

  protected void install(String id, TableEntry... entries) {
    Write[] writes = List.of(entries).stream().map(entry -> put(entry)).toArray(Write[]::new);
    assertThat(bridge.execute(id, writes).getRefusal()).isEmpty();
  }

  protected List<TableEntry> held(String id) {
    return TableEntries.of(bridge.read(id));
  }

  private static Action set(Field field, long value) {
    return new Action(ActionKind.SET_FIELD, value, field);
  }
}
