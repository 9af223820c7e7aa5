package io.interlock.policy.program;

import io.interlock.policy.part.Turn;
import io.interlock.policy.program.network.StateRules;
import io.interlock.policy.program.network.Tags;
import io.interlock.records.LinkLoad;
import io.interlock.records.Rule;
import io.interlock.records.TableTarget;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.Label;
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.Submission;
import io.interlock.records.program.TagBook;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRules;
import io.interlock.schemas.wire.Topic;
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
final class Versions {
  private final Row<ProgramCompiled> present;

  /**
   * The previous version, kept for a while because a middlebox may still hold packets that carry
   * its tags.
   */
  private final Row<CompiledProgram> retiring;

  private final Row<TagBook> tags;
  private final Row<TableTarget> sent;

  /**
   * The tags of a program that an earlier controller installed. Present for as long as switches may
   * hold it.
   */
  private final Row<TagBook> found;

  Versions(Map<String, SpecificRecord> rows) {
    present = new Row<>("present", ProgramCompiled.class, rows);
    retiring = new Row<>("retiring", CompiledProgram.class, rows);
    tags = new Row<>("tags", TagBook.class, rows);
    sent = new Row<>("sent", TableTarget.class, rows);
    found = new Row<>("found", TagBook.class, rows);
  }

  Optional<Submission> submission() {
    return present.get().map(ProgramCompiled::getSubmission);
  }

  Optional<CompiledProgram> compiled() {
    return present.get().flatMap(ProgramCompiled::getCompiled);
  }

  /** The tags that a compilation must not give another meaning. */
  List<Label> inUse() {
    return Stream.concat(labels(tags).stream(), labels(found).stream()).toList();
  }

  /** Reserves the tags in rules that an earlier controller's program left on a switch. */
  void find(Turn turn, List<Rule> rules) {
    Set<Label> all = new LinkedHashSet<>(labels(found));
    for (Rule rule : rules) {
      LongStream.concat(PolicyRules.tagsTested(rule), PolicyRules.tagsGiven(rule))
          .forEach(tag -> all.add(Tags.reserved(tag)));
    }
    found.set(turn, new TagBook(List.copyOf(all)));
  }

  boolean hasFound() {
    return found.get().isPresent();
  }

  void forgetFound(Turn turn) {
    found.clear(turn);
  }

  boolean isRetiring() {
    return retiring.get().isPresent();
  }

  /**
   * Makes a compilation the current version.
   *
   * @param servedPackets whether the version that it replaces ever took effect
   */
  void adopt(Turn turn, ProgramCompiled result, boolean servedPackets) {
    compiled()
        .filter(old -> servedPackets && !old.getLookups().isEmpty())
        .ifPresent(old -> retiring.set(turn, old));
    present.set(turn, result);
    Set<Label> all = new LinkedHashSet<>(labels(tags));
    all.addAll(result.getCompiled().orElseThrow().getLabels());
    tags.set(turn, new TagBook(List.copyOf(all)));
  }

  void retire(Turn turn) {
    retiring.clear(turn);
  }

  /** Sends the scheduler all that the switches should hold now. */
  void send(Turn turn, Verdicts verdicts, long number, String cause) {
    CompiledProgram program = compiled().orElseThrow();
    Set<WantedEntry> wanted = new LinkedHashSet<>(program.getEntries());
    wanted.addAll(verdicts.rulesIn(program));
    retiring
        .get()
        .ifPresent(
            old -> {
              wanted.addAll(StateRules.bodyOf(old));
              wanted.addAll(verdicts.rulesIn(old));
            });
    Network network = networkOf(turn);
    List<WantedEntry> entries = new ArrayList<>(wanted);
    entries.removeIf(entry -> !is(network, entry.getSwitchId(), true));
    entries.addAll(stranded(network));
    List<LinkLoad> loads = new ArrayList<>(program.getLoads());
    loads.removeIf(load -> network.linkNumber(load.getFrom(), load.getTo()) == Network.NONE);
    TableTarget target = new TableTarget(ProgramPart.OWNER, number, cause, entries, loads);
    sent.set(turn, target);
    turn.decision().emit(Topic.UPDATE_JOURNAL, target);
  }

  /** Frees the tags of versions that are gone, once the last target is complete. */
  void freeTags(Turn turn) {
    Network network = networkOf(turn);
    Set<Label> used = new HashSet<>(compiled().orElseThrow().getLabels());
    retiring.get().ifPresent(old -> used.addAll(old.getLabels()));
    // A switch that comes back up pushes its old tags for a moment, so no other version may reuse
    // them.
    Set<Long> pushed =
        stranded(network).stream()
            .flatMap(entry -> PolicyRules.tagsGiven(entry.rule()).boxed())
            .collect(Collectors.toSet());
    List<Label> kept = new ArrayList<>(labels(tags));
    kept.removeIf(
        label ->
            !used.contains(label)
                && !is(network, label.getSwitchId(), false)
                && !pushed.contains((long) label.getTag()));
    tags.set(turn, new TagBook(kept));
  }

  /**
   * The entries last sent for switches that are now down. They stay in the target unchanged, so
   * that no update waits for those switches.
   */
  private List<WantedEntry> stranded(Network network) {
    return sent.get().map(TableTarget::getEntries).orElse(List.of()).stream()
        .filter(entry -> is(network, entry.getSwitchId(), false))
        .toList();
  }

  private static List<Label> labels(Row<TagBook> book) {
    return book.get().map(TagBook::getLabels).orElse(List.of());
  }

  private static boolean is(Network network, String switchId, boolean up) {
    int node = network.switchNumber(switchId);
    return node != Network.NONE && network.node(node).getUp() == up;
  }

  private static Network networkOf(Turn turn) {
    return new Network(turn.view().orElseThrow().getTopology());
  }
}
