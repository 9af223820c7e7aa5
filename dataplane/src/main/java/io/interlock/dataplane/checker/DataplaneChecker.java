package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.AccessTarget;
import io.interlock.records.Conditions;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Rule;
import io.interlock.records.RuleExpired;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TablesCompared;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.Write;
import io.interlock.records.checker.HeldEntry;
import io.interlock.records.checker.LiveAccessLists;
import io.interlock.records.checker.LiveExpectations;
import io.interlock.records.checker.Tally;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Checks a copy of the switches' tables after each write, by tracing the packets that the write can
 * affect. It knows nothing of how the write was scheduled, and takes each owner's targets from the
 * stage that made them. The invariants are {@link NoBlackHole}, {@link NoLoop}, {@link
 * NoCongestion}, {@link OneVersion}, {@link OldOrNewVerdict} and {@link TableFits}; {@link
 * PolicyTraffic} holds programs and streams to the same ones.
 *
 * <p>Each write names a {@link Conditions} record, and is judged by the demands and the view that
 * it was planned on. Harm is a violation unless one of the {@link OutsideEvents} explains it.
 */
final class DataplaneChecker implements Decider {
  private static final String VIEW_ROW = "view";
  private static final String TALLY_ROW = "tally";

  private final ShadowSwitchTables tables;
  private final OutsideEvents events;
  private final PolicyExpectations expectations;
  private final ReservedLinkLoads reserved;
  private final OldOrNewVerdict accessLists;
  private final TrafficModels models;
  private NetworkView view = new NetworkView(0L, new Topology(List.of(), List.of()), List.of());
  private PacketTracer tracer;
  private PrefixProbes prefixes;
  private PolicyTraffic policies;
  private Tally tally;

  DataplaneChecker(SortedMap<String, SpecificRecord> rows) {
    tables = new ShadowSwitchTables(ofType(HeldEntry.class, rows));
    events = new OutsideEvents(rows.values());
    expectations = new PolicyExpectations(ofType(LiveExpectations.class, rows));
    reserved = new ReservedLinkLoads(rows, expectations);
    accessLists = new OldOrNewVerdict(ofType(LiveAccessLists.class, rows), tables);
    view = (NetworkView) rows.getOrDefault(VIEW_ROW, view);
    tally = (Tally) rows.getOrDefault(TALLY_ROW, ViolationCollector.NO_HARM);
    tracer = tables.tracerOn(view);
    prefixes = new PrefixProbes(tracer.routingOnly());
    policies = new PolicyTraffic(expectations, tracer);
    reserved.refresh(tracer.network());
    models = new TrafficModels(rows, tables, view, reserved);
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    ViolationCollector findings = new ViolationCollector();
    SpecificRecord event = entry.event();
    if (event instanceof TableChange change) {
      onWrite(change, findings, decision);
    } else if (event instanceof Conditions conditions) {
      onConditions(conditions, findings, decision);
    } else if (event instanceof NetworkView newer) {
      onView(newer, findings, decision);
    } else if (event instanceof TableSnapshot snapshot) {
      onSnapshot(snapshot, findings, decision);
    } else if (event instanceof RuleExpired expiry) {
      onExpiry(expiry, decision);
    } else if (event instanceof TablesCompared compared) {
      events.noteCompared(compared, decision);
    } else if (event instanceof RoutingTarget target) {
      models.addTarget(target, view, decision);
    } else if (event instanceof InspectionRequest request) {
      decision.emit(Topic.REPORTS, inspection(request));
    } else if (!(event instanceof Resumed || event instanceof Tick)) {
      onPolicyEvent(event, findings, decision);
    }
    if (!findings.isEmpty()) {
      findings.reportOutsideHarm(decision);
      tally = findings.addedTo(tally);
      decision.put(TALLY_ROW, tally);
    }
    return decision;
  }

  private void onWrite(TableChange change, ViolationCollector findings, Decision decision) {
    String switchId = change.getSwitchId();
    List<TableEntry> written = List.of(change.getWrite().entry());
    PlannedTrafficModel own = models.of(change).orElse(null);
    Optional<PrefixProbes> believed =
        Optional.ofNullable(own).flatMap(PlannedTrafficModel::outdatedProbes);
    List<PrefixProbes.Outcome> realBefore = prefixes.trace(change);
    List<PrefixProbes.Outcome> believedBefore =
        believed.map(probes -> probes.trace(change)).orElse(List.of());
    Optional<String> verdictBefore = accessLists.verdictOn(change);
    int heldBefore = tables.of(switchId).ruleCount(TableLayout.TRANSIT);
    if (tables.apply(switchId, change.getWrite(), decision)
        instanceof EmulatedSwitchTables.Refused refused) {
      decision.reject("switch " + switchId + " cannot have made this write: " + refused.reason());
      return;
    }
    HarmAttribution blame =
        new HarmAttribution(
            change, (own == null ? view.getVersion() : own.viewVersion()), events, findings);
    TableFits.check(
        tracer.network(),
        switchId,
        heldBefore,
        tables.of(switchId).ruleCount(TableLayout.TRANSIT),
        findings);
    accessLists.check(change, verdictBefore, findings);
    policies.judge(change, policies.follow(switchId, written), events, findings);
    SortedMap<Long, PrefixProbes.Change> real = prefixes.changesSince(realBefore, change);
    SortedMap<Long, PrefixProbes.Change> foreseen =
        believed.map(probes -> probes.changesSince(believedBefore, change)).orElse(real);
    boolean mustArrive =
        reserved.isFallbackOn()
            && written.get(0) instanceof Rule rule
            && rule.getTable() == TableLayout.FALLBACK;
    real.forEach(
        (address, one) -> {
          NoLoop.checkPrefix(one, findings);
          NoBlackHole.checkPrefix(one, foreseen.get(address), mustArrive, blame);
        });
    TraceCache.TableEffect retraced = models.follow(switchId, written);
    for (PlannedTrafficModel model : models.all()) {
      PlannedTrafficModel.WriteEffect effect = model.catchUp(retraced);
      if (model == own) {
        model.judge(effect, blame, decision);
      } else if (model.conditions().getNumber() > change.getConditions()) {
        model.addStartingLoad(effect, decision);
        if (findings.isEmpty()) {
          events
              .sinceView(blame.plannedView())
              .ifPresent(event -> model.noteLateHarm(effect, event, findings));
        }
      } else {
        model.addExcusedLoad(effect, decision);
      }
    }
    findings.reportViolations(switchId, change.getSequence(), decision);
  }

  private void onConditions(Conditions given, ViolationCollector findings, Decision decision) {
    long last = models.newest().map(model -> model.conditions().getNumber()).orElse(Long.MIN_VALUE);
    if (given.getNumber() <= last) {
      decision.reject("Conditions " + given.getNumber() + " follow " + last);
      return;
    }
    // The scheduler and ingest write to this journal independently, so either may be first.
    onView(given.getView(), findings, decision);
    Map<List<String>, Long> overloadsBefore = overloads();
    PlannedTrafficModel model = models.begin(given, view, decision);
    if (models.lacksTarget(given)) {
      decision.reject(
          "routing target "
              + given.getPlan()
              + " has not come from the planner, and its flows go unchecked until it does");
    }
    NoCongestion.noteOverloads(
        overloadsBefore, tracer.network(), model::realLoadBps, "demand surged", findings);
    noteUnreservedLoad(findings);
  }

  private void onView(NetworkView newer, ViolationCollector findings, Decision decision) {
    if (newer.getVersion() <= view.getVersion()) {
      return;
    }
    Optional<String> event = events.noteView(view, newer, decision);
    view = newer;
    decision.put(VIEW_ROW, view);
    if (event.isEmpty()) {
      return;
    }
    Map<List<String>, Long> overloadsBefore = overloads();
    List<FlowTrace> flowsBefore = newest().map(model -> model.traffic().traces()).orElse(List.of());
    PolicyTraffic policiesBefore = policies;
    tracer = tables.tracerOn(newer);
    prefixes = new PrefixProbes(tracer.routingOnly());
    policies = new PolicyTraffic(expectations, tracer);
    reserved.refresh(tracer.network());
    models.retraceOn(newer);
    newest()
        .ifPresent(
            model -> {
              List<FlowTrace> flowsAfter = model.traffic().traces();
              for (int flow = 0; flow < flowsBefore.size(); flow++) {
                noteHarm(flowsBefore.get(flow), flowsAfter.get(flow), event.get(), findings);
              }
              NoCongestion.noteOverloads(
                  overloadsBefore, tracer.network(), model::realLoadBps, event.get(), findings);
            });
    policies.noteHarmSince(policiesBefore, event.get(), findings);
  }

  private void onSnapshot(TableSnapshot snapshot, ViolationCollector findings, Decision decision) {
    String switchId = snapshot.getSwitchId();
    List<Write> writes = tables.differenceTo(switchId, snapshot.getTables());
    if (writes.isEmpty()) {
      return;
    }
    boolean heldNothing = TableEntries.of(tables.of(switchId).snapshot()).isEmpty();
    for (Write write : writes) {
      if (tables.apply(switchId, write, decision) instanceof EmulatedSwitchTables.Refused refused) {
        decision.reject("switch " + switchId + " cannot hold " + refused.reason());
      }
    }
    List<TableEntry> changed = writes.stream().map(Write::entry).toList();
    accessLists.noteTablesChanged(switchId, decision);
    policies.follow(switchId, changed);
    TraceCache.TableEffect retraced = models.follow(switchId, changed);
    models.all().forEach(model -> model.addExcusedLoad(model.catchUp(retraced), decision));
    // Before any Conditions there is no traffic to harm, so a snapshot only fills the tables.
    if (newest().isPresent()) {
      String event =
          "switch "
              + switchId
              + (snapshot.getAfterSequence() == 0 ? " restarted" : " changed its tables");
      events.noteTables(snapshot, event, decision);
      if (!heldNothing) {
        findings.outsideHarm(event, writes.size() + " entries differ from those last seen");
      }
    }
  }

  /**
   * Only streams' rules expire, and only when no packet has matched them, so that harms nothing.
   */
  private void onExpiry(RuleExpired expiry, Decision decision) {
    tables.apply(expiry.getSwitchId(), new Write(true, expiry.getRule()), decision);
    policies.follow(expiry.getSwitchId(), List.of(expiry.getRule()));
    TraceCache.TableEffect retraced =
        models.follow(expiry.getSwitchId(), List.of(expiry.getRule()));
    models.all().forEach(model -> model.catchUp(retraced));
  }

  private void onPolicyEvent(SpecificRecord event, ViolationCollector findings, Decision decision) {
    if (event instanceof ReservedCapacity stated) {
      reserved.state(stated, decision);
    } else if (event instanceof AccessTarget list) {
      accessLists.expect(list, decision);
    } else if (event instanceof PolicyExpectation expectation) {
      expectations.add(expectation, decision);
      policies = new PolicyTraffic(expectations, tracer);
    } else if (!(event instanceof UpdateReport report)) {
      decision.reject("the checker does not read a " + event.getSchema().getName());
    } else if (report.getOutcome() == Outcome.COMPLETED) {
      accessLists.complete(report, decision);
      if (expectations.complete(report, decision)) {
        policies = new PolicyTraffic(expectations, tracer);
      }
      if (report.getOwner().equals(PolicyRuleRecognizer.PROGRAM_OWNER)) {
        noteUnreservedLoad(findings);
      }
    }
    judgeReservations(findings, decision);
  }

  /** Room that was taken on a link is judged as a write that puts that load there would be. */
  private void judgeReservations(ViolationCollector findings, Decision decision) {
    SortedMap<Integer, Long> rises = reserved.refresh(tracer.network());
    if (rises.isEmpty() || newest().isEmpty()) {
      return;
    }
    rises.forEach(
        (number, bps) -> {
          Link link = tracer.network().link(number);
          NoCongestion.check(
              link, newest().orElseThrow(), true, Optional.empty(), events, findings);
          models.all().stream()
              .limit(models.all().size() - 1L)
              .forEach(model -> model.limits().excuse(link, bps, decision));
        });
    findings.reportViolations(tracer.network().link(rises.firstKey()).getFrom(), 0, decision);
  }

  /**
   * Plans take a flow's whole demand to reach routing. A program that catches the flow's packets,
   * or a list that gives them another class, can put it on other links.
   */
  private void noteUnreservedLoad(ViolationCollector findings) {
    if (accessLists.knowsAnyList()
        || !expectations.of(PolicyRuleRecognizer.PROGRAM_OWNER).isEmpty()) {
      newest()
          .map(model -> models.steered(model, view))
          .ifPresent(
              steered ->
                  NoCongestion.noteOverloads(
                      overloads(),
                      tracer.network(),
                      steered::loadBps,
                      "a policy steers more than it reserves",
                      findings));
    }
  }

  private Map<List<String>, Long> overloads() {
    return newest()
        .map(model -> NoCongestion.overloads(tracer.network(), model::realLoadBps))
        .orElse(Map.of());
  }

  private Optional<PlannedTrafficModel> newest() {
    return models.newest();
  }

  private Inspection inspection(InspectionRequest request) {
    List<FlowRoute> routes =
        newest()
            .map(model -> tables.holdPolicies() ? models.steered(model, view) : model.traffic())
            .map(traffic -> traffic.traces().stream().map(FlowTrace::route).toList())
            .orElse(List.of());
    return new Inspection(request.getId(), tally.getViolations(), tally.getOutsideHarm(), routes);
  }

  private static void noteHarm(
      FlowTrace before, FlowTrace after, String event, ViolationCollector findings) {
    if (after.losesMoreThan(before)) {
      findings.outsideHarm(event, after.describeLoss());
    } else if (after.loopsMoreThan(before)) {
      findings.outsideHarm(event, after.describeLoop());
    }
  }

  private static <T> List<T> ofType(Class<T> type, SortedMap<String, SpecificRecord> rows) {
    return rows.values().stream().filter(type::isInstance).map(type::cast).toList();
  }
}
