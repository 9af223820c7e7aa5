package io.interlock.update.routing;

import io.interlock.records.ForwardingKind;
import io.interlock.records.OperationKind;
import io.interlock.records.PathRate;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.Entries;
import io.interlock.update.forwarding.Carrier;
import io.interlock.update.forwarding.Carriers;
import io.interlock.update.forwarding.Layout;
import io.interlock.update.forwarding.Load;
import io.interlock.update.ordering.Occupancy;
import io.interlock.update.ordering.Schedule;
import io.interlock.update.ordering.Shift;
import io.interlock.update.owner.PlanBuilder;
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.StepDraft;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Turns shifts into steps. A carrier is built before a flow is weighted onto it, and removed once
 * every flow has left it and its packets have drained.
 */
final class StepWriter {
  private final Situation situation;
  private final PlanBuilder builder;
  private final Carriers carriers;
  private final List<Survey> surveys;
  private final Occupancy occupancy;

  private final String noun;

  /** By carrier: the steps that put it in place, and those that take flows off it. */
  private final Map<Integer, List<StepDraft>> builds = new HashMap<>();

  private final Map<Integer, List<StepDraft>> departures = new HashMap<>();

  /** By flow: its entries after the steps so far, and the last of those steps. */
  private final Installed[] installed;

  private final @Nullable StepDraft[] lastStep;
  private final BitSet slowed = new BitSet();

  /** By flow, where moving it ends some harm: how much for each operation, in Mbit/s. */
  private final Map<Integer, Double> hurried = new HashMap<>();

  /** The steps of the stage that is being written, and what they all wait for. */
  private List<StepDraft> stage = new ArrayList<>();

  private @Nullable StepDraft gate;

  StepWriter(
      Situation situation,
      PlanBuilder builder,
      Carriers carriers,
      List<Survey> surveys,
      Occupancy occupancy) {
    this.situation = situation;
    this.builder = builder;
    this.carriers = carriers;
    this.surveys = surveys;
    this.occupancy = occupancy;

    noun = situation.settings().getForwarding() == ForwardingKind.WCMP ? "version" : "tunnel";
    installed = surveys.stream().map(survey -> survey.flow().expected).toArray(Installed[]::new);
    lastStep = new StepDraft[installed.length];
    for (int flow = 0; flow < installed.length; flow++) {
      adoptInFlight(flow);
    }
  }

  /** An operation in flight holds the links and carriers of both its outcomes until it ends. */
  private void adoptInFlight(int number) {
    Survey survey = surveys.get(number);
    Flow flow = survey.flow();
    if (flow.acknowledged.equals(flow.expected) || !situation.reaches(flow.node)) {
      return;
    }
    List<StepDraft> writers = new ArrayList<>();
    for (Installed state : List.of(flow.acknowledged, flow.expected)) {
      for (TableEntry entry : state.entries()) {
        addIfPresent(writers, builder.lastWriter(flow.node, Entries.identity(entry)));
      }
    }
    StepDraft landed = builder.pause("weights-in-place", 0, writers);
    landed.concern(flow.note.getId(), List.of());
    claim(landed, survey.from().load().minus(survey.most()));
    survey.mayUse().forEach(carrier -> departures(carrier).add(landed));
    lastStep[number] = landed;
  }

  /** Removes the carriers that no flow uses or is bound for. */
  void removeIdleCarriers() {
    for (Carrier carrier : carriers.all()) {
      if (carrier.tag() != 0 && occupancy.removeIfIdle(carrier)) {
        remove(carrier);
      }
    }
  }

  /** Has the flow's steps from now on go before those that end less harm. */
  void hurry(int flow, double worthMbps) {
    hurried.put(flow, worthMbps);
  }

  void write(Schedule schedule) {
    List<Carrier> emptied = new ArrayList<>();
    if (schedule.buildsFirst()) {
      schedule.stages().stream()
          .flatMap(List::stream)
          .flatMap(shift -> shift.to().carriers().stream())
          .filter(carrier -> !carrier.isDammed())
          .forEach(carrier -> build(carrier, null));
    }
    for (int number = 0; number < schedule.stages().size(); number++) {
      if (number > 0 || schedule.buildsFirst()) {
        closeStage();
      }
      for (Shift shift : schedule.stages().get(number)) {
        if (schedule.buildsFirst()) {
          weigh(shift);
          emptied.addAll(occupancy.apply(shift));
        } else {
          write(shift, null);
        }
      }
    }
    if (schedule.buildsFirst()) {
      closeStage();
      emptied.stream().distinct().filter(occupancy::removeIfIdle).forEach(this::remove);
    }
  }

  /**
   * Writes one shift with all that it builds and empties. Its weights also wait for {@code first}.
   */
  StepDraft write(Shift shift, @Nullable StepDraft first) {
    StepDraft step = weigh(shift);
    step.follow(first);
    occupancy.apply(shift).forEach(this::remove);
    return step;
  }

  private void build(Carrier carrier, @Nullable StepDraft first) {
    if (builds.containsKey(carrier.number)) {
      return;
    }
    carriers.tag(carrier);
    List<StepDraft> steps = new ArrayList<>();
    for (int hop = carrier.hopCount() - 1; hop >= 0; hop--) {
      int node = carrier.node(hop);
      List<Write> writes = new ArrayList<>(2);
      boolean replaces = false;
      for (TableEntry entry : carrier.entries(hop)) {
        String identity = Entries.identity(entry);
        TableEntry present = builder.entry(node, identity);
        replaces = present != null;
        if (entry.equals(present)) {
          addIfPresent(steps, builder.lastWriter(node, identity));
        } else {
          writes.add(new Write(false, entry));
        }
      }
      if (!writes.isEmpty()) {
        OperationKind kind = replaces ? OperationKind.MODIFY : OperationKind.INSERT;
        StepDraft step = operation(node, kind, "add-" + noun, writes);
        step.follow(first);
        steps.add(step);
      }
    }
    List<PathRate> path = carrier.describe();
    steps.forEach(step -> step.concern(null, path));
    builds.put(carrier.number, steps);
  }

  /** Builds what the shift still lacks, and changes its weights. */
  private StepDraft weigh(Shift shift) {
    StepDraft check = checkRoom(shift);
    shift.to().carriers().forEach(carrier -> build(carrier, carrier.isDammed() ? check : null));
    int number = shift.move().flow();
    Flow flow = surveys.get(number).flow();
    // A new flow may have taken over the match of one that is leaving.
    Installed before =
        installed[number].withRules(
            rule -> rule.equals(builder.entry(flow.node, Entries.identity(rule))));
    installed[number] = flow.entriesFor(shift.to(), shift.arrives(), before, shift.from().split());
    List<Write> writes = IngressWrites.between(before, installed[number]);
    StepDraft step =
        writes.isEmpty() || !situation.reaches(flow.node)
            ? builder.pause("weights-in-place", 0, List.of())
            : operation(flow.node, OperationKind.MODIFY, "set-weights", writes);
    step.concern(flow.note.getId(), shift.to().paths());
    claim(step, shift.change());
    shift.doubtful().forEach(link -> step.claim(link, -1));
    step.follow(check);
    step.follow(lastStep[number]);
    lastStep[number] = step;
    for (Carrier carrier : shift.to().carriers()) {
      step.follow(builds.getOrDefault(carrier.number, List.of()));
    }
    shift.from().carriers().forEach(carrier -> departures(carrier).add(step));
    followSiblings(step, flow, shift);
    if (shift.starves() && !slowed.get(number)) {
      slowed.set(number);
      step.markLimiting();
    }
    if (hurried.containsKey(number)) {
      step.markRelieving(hurried.get(number));
    }
    // A slowed flow is being harmed too, until it is restored.
    if (slowed.get(number) && !shift.starves()) {
      step.markRelieving(0);
    }
    return step;
  }

  /**
   * A flow's packets fall to a wider flow's rules while it has none, which orders their changes.
   */
  private void followSiblings(StepDraft step, Flow flow, Shift shift) {
    for (Flow narrower : flow.narrower) {
      if (narrower.isExposed(narrower.acknowledged) || narrower.isExposed(narrower.expected)) {
        // The rules on their way need not be those that this plan wants for it.
        List<Rule> rules = new ArrayList<>(narrower.expected.rules());
        rules.addAll(narrower.rules(false));
        for (Rule rule : rules) {
          StepDraft admits = builder.lastWriter(narrower.node, Entries.identity(rule));
          step.follow(step.equals(admits) ? null : admits);
        }
      }
    }
    if (shift.arrives() && flow.givesUpRules(shift.to())) {
      for (Flow.Mend mend : flow.mendsBelow(carriers)) {
        mend.identities()
            .forEach(identity -> step.follow(builder.lastWriter(mend.node(), identity)));
      }
    }
  }

  /** Borrows the least amount of each doubtful link, which it can only once the link has room. */
  private @Nullable StepDraft checkRoom(Shift shift) {
    if (shift.doubtful().isEmpty()) {
      return null;
    }
    StepDraft check = builder.pause("check-room", 0, List.of());
    shift.doubtful().forEach(link -> check.claim(link, 1));
    return check;
  }

  private void remove(Carrier carrier) {
    builds.remove(carrier.number);
    long drainMs = situation.settings().getDrainMs();
    List<StepDraft> emptied = departures(carrier);
    List<PathRate> path = carrier.describe();
    if (drainMs > 0) {
      StepDraft drain = builder.pause("drain", drainMs, emptied);
      drain.concern(null, path);
      emptied = List.of(drain);
    }
    for (int hop = 0; hop < carrier.hopCount(); hop++) {
      int node = carrier.node(hop);
      List<Write> writes =
          node == Network.NONE || !situation.reaches(node) ? List.of() : deletes(carrier, hop);
      if (!writes.isEmpty()) {
        StepDraft step = operation(node, OperationKind.DELETE, "delete-" + noun, writes);
        step.concern(null, path);
        step.follow(emptied);
      }
    }
  }

  private List<Write> deletes(Carrier carrier, int hop) {
    List<Write> writes = new ArrayList<>(2);
    int node = carrier.node(hop);
    for (String identity : carrier.identities(hop)) {
      TableEntry entry = builder.entry(node, identity);
      HeldEntry held = builder.found(node, identity);
      if (entry != null && (held == null || Layout.isOurs(held))) {
        writes.add(new Write(true, entry));
      }
    }
    return writes;
  }

  private StepDraft operation(int node, OperationKind kind, String action, List<Write> writes) {
    StepDraft step = builder.operation(node, kind, action, writes);
    step.follow(gate);
    stage.add(step);
    return step;
  }

  private void closeStage() {
    addIfPresent(stage, gate);
    gate = builder.pause("stage", 0, stage);
    stage = new ArrayList<>();
  }

  private List<StepDraft> departures(Carrier carrier) {
    return departures.computeIfAbsent(carrier.number, unused -> new ArrayList<>(1));
  }

  private static void claim(StepDraft step, Load change) {
    for (int at = 0; at < change.size(); at++) {
      step.claim(change.resource(at), change.amount(at));
    }
  }

  private static void addIfPresent(List<StepDraft> steps, @Nullable StepDraft step) {
    if (step != null) {
      steps.add(step);
    }
  }
}
