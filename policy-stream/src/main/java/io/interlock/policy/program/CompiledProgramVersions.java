package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import io.interlock.policy.program.network.ProgramTagAllocator;
import io.interlock.records.LinkLoad;
import io.interlock.records.Rule;
import io.interlock.records.TableTarget;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.Label;
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.ProgramProgress;
import io.interlock.records.program.Submission;
import io.interlock.records.program.TagBook;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/**
 * The compiled versions of a program that switches hold or are about to, and the tags that those
 * versions use.
 */
final class CompiledProgramVersions {
  /** Added to the phases of a switch that is down, to put them after all others. */
  private static final int DOWN_SWITCH_PHASES = 100;

  private final PolicyStateRow<ProgramCompiled> current;

  /**
   * The previous version, kept for a while because a middlebox may still hold packets that carry
   * its tags.
   */
  private final PolicyStateRow<CompiledProgram> retiring;

  private final PolicyStateRow<TagBook> tags;
  private final PolicyStateRow<TableTarget> lastTarget;
  private final InstalledProgramRow installed;

  /**
   * The tags of a program that an earlier controller installed. Present for as long as switches may
   * hold it.
   */
  private final PolicyStateRow<TagBook> inheritedTags;

  CompiledProgramVersions(Map<String, SpecificRecord> rows) {
    current = new PolicyStateRow<>("present", ProgramCompiled.class, rows);
    retiring = new PolicyStateRow<>("retiring", CompiledProgram.class, rows);
    tags = new PolicyStateRow<>("tags", TagBook.class, rows);
    lastTarget = new PolicyStateRow<>("sent", TableTarget.class, rows);
    installed = new InstalledProgramRow(rows);
    inheritedTags = new PolicyStateRow<>("found", TagBook.class, rows);
  }

  Optional<Submission> submission() {
    return current.get().map(ProgramCompiled::getSubmission);
  }

  Optional<CompiledProgram> compiled() {
    return current.get().flatMap(ProgramCompiled::getCompiled);
  }

  InstalledProgramRow installed() {
    return installed;
  }

  /** The tags that a compilation must not give another meaning. */
  List<Label> tagsInUse() {
    return Stream.concat(labels(tags).stream(), labels(inheritedTags).stream()).toList();
  }

  /** Reserves the tags in rules that an earlier controller's program left on a switch. */
  void reserveInheritedTags(PolicyEventContext context, List<Rule> rules) {
    Set<Label> all = new LinkedHashSet<>(labels(inheritedTags));
    for (Rule rule : rules) {
      LongStream.concat(
              PolicyRuleRecognizer.tagsMatched(rule), PolicyRuleRecognizer.tagsWritten(rule))
          .forEach(tag -> all.add(ProgramTagAllocator.reserved(tag)));
    }
    inheritedTags.set(context, new TagBook(List.copyOf(all)));
  }

  boolean hasInheritedProgram() {
    return inheritedTags.get().isPresent();
  }

  void forgetInheritedProgram(PolicyEventContext context) {
    inheritedTags.clear(context);
  }

  boolean isRetiring() {
    return retiring.get().isPresent();
  }

  /**
   * Makes a compilation the current version.
   *
   * @param servedPackets whether the version that it replaces ever took effect
   */
  void adopt(PolicyEventContext context, ProgramCompiled result, boolean servedPackets) {
    compiled()
        .filter(old -> servedPackets && !old.getLookups().isEmpty())
        .ifPresent(old -> retiring.set(context, old));
    current.set(context, result);
    Set<Label> all = new LinkedHashSet<>(labels(tags));
    all.addAll(result.getCompiled().orElseThrow().getLabels());
    tags.set(context, new TagBook(List.copyOf(all)));
  }

  void retire(PolicyEventContext context) {
    retiring.clear(context);
  }

  /**
   * Sends the scheduler all that the switches should hold now.
   *
   * @param progress has the target's number, and the view of the current version
   * @param withRates false to ask for no more room on any link than the program holds
   */
  void send(
      PolicyEventContext context,
      MiddleboxVerdictStore verdicts,
      ProgramProgress progress,
      String cause,
      boolean withRates) {
    CompiledProgram program = compiled().orElseThrow();
    Set<WantedEntry> wanted = new LinkedHashSet<>(program.getEntries());
    wanted.addAll(verdicts.rulesIn(program));
    retiring
        .get()
        .ifPresent(
            old -> {
              wanted.addAll(MiddleboxVerdictRules.withoutEntryRules(old));
              wanted.addAll(verdicts.rulesIn(old));
            });
    Network network = context.network();
    List<WantedEntry> entries = new ArrayList<>(wanted);
    entries.removeIf(entry -> !hasUpState(network, entry.getSwitchId(), true));
    entries.addAll(entriesOfDownSwitches(network));
    List<LinkLoad> loads =
        withRates ? loadsIn(network) : installed.withinHeldRoom(network, program.getLoads());
    TableTarget target =
        new TableTarget(ProgramRolloutHandler.OWNER, progress.getTargets(), cause, entries, loads);
    lastTarget.set(context, target);
    context.sendTarget(target, progress.getView(), program.getProbes());
  }

  private List<LinkLoad> loadsIn(Network network) {
    return compiled().orElseThrow().getLoads().stream()
        .filter(load -> network.linkNumber(load.getFrom(), load.getTo()) != Network.NONE)
        .toList();
  }

  /** Whether the last target reserves all of the current version's rates. */
  boolean sentWithRates(Network network) {
    return lastTarget.get().orElseThrow().getLoads().containsAll(loadsIn(network));
  }

  /** Whether the last target asks for more room on some link than the program holds. */
  boolean asksForMoreRoom(Network network) {
    List<LinkLoad> loads = lastTarget.get().orElseThrow().getLoads();
    return !installed.withinHeldRoom(network, loads).containsAll(loads);
  }

  /** Whether the last target left old entries on a switch that is no longer down. */
  boolean leftEntriesOnReturnedSwitch(Network network) {
    return lastTarget.get().map(TableTarget::getEntries).orElse(List.of()).stream()
        .anyMatch(
            entry ->
                entry.getPhase() >= DOWN_SWITCH_PHASES
                    && hasUpState(network, entry.getSwitchId(), true));
  }

  /** Notes that every switch that is up holds the last target. */
  void markInstalled(PolicyEventContext context) {
    installed.set(context, lastTarget.get().orElseThrow(), compiled().orElseThrow().getHops());
  }

  /** Frees the tags of versions that are gone, once the last target is complete. */
  void freeTags(PolicyEventContext context) {
    Network network = context.network();
    Set<Label> used = new HashSet<>(compiled().orElseThrow().getLabels());
    retiring.get().ifPresent(old -> used.addAll(old.getLabels()));
    // A switch that comes back up pushes its old tags for a moment, so no other version may reuse
    // them.
    Set<Long> pushed =
        entriesOfDownSwitches(network).stream()
            .flatMap(entry -> PolicyRuleRecognizer.tagsWritten(entry.rule()).boxed())
            .collect(Collectors.toSet());
    List<Label> kept = new ArrayList<>(labels(tags));
    kept.removeIf(
        label ->
            !used.contains(label)
                && !hasUpState(network, label.getSwitchId(), false)
                && !pushed.contains((long) label.getTag()));
    tags.set(context, new TagBook(kept));
  }

  /**
   * The entries last installed on switches that are now down. They stay in the target, so that no
   * update waits for those switches. They come last, so that if one of them is missing after all,
   * every other switch is still updated.
   */
  private List<WantedEntry> entriesOfDownSwitches(Network network) {
    return installed
        .entries()
        .or(() -> lastTarget.get().map(TableTarget::getEntries))
        .orElse(List.of())
        .stream()
        .filter(entry -> hasUpState(network, entry.getSwitchId(), false))
        .map(
            entry ->
                new WantedEntry(
                    entry.getSwitchId(),
                    entry.entry(),
                    DOWN_SWITCH_PHASES + entry.getPhase() % DOWN_SWITCH_PHASES))
        .toList();
  }

  private static List<Label> labels(PolicyStateRow<TagBook> book) {
    return book.get().map(TagBook::getLabels).orElse(List.of());
  }

  private static boolean hasUpState(Network network, String switchId, boolean up) {
    int node = network.switchNumber(switchId);
    return node != Network.NONE && network.node(node).getUp() == up;
  }
}
