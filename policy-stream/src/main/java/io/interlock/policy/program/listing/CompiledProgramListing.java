package io.interlock.policy.program.listing;

import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.network.ProgramTableLayout;
import io.interlock.records.Action;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.WantedEntry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** What a compiled program puts on each switch, and the paths that it takes, in words. */
public final class CompiledProgramListing {
  /** The rules of one switch: all, those that make the program's tests, and those of each table. */
  public record SwitchUse(String id, int rules, long testRules, Map<String, Long> tables) {}

  /** A route of the program, and the switches that were chosen for it. */
  public record PathUse(String route, List<String> nodes) {}

  /** One rule, and the switch that holds it. */
  public record ListedRule(String at, String table, int priority, String match, String actions) {}

  private final List<SwitchUse> switches = new ArrayList<>();
  private final List<PathUse> paths;
  private final List<ListedRule> listed = new ArrayList<>();

  public CompiledProgramListing(OfflineCompiledProgram program, boolean listsRules) {
    Map<String, List<Rule>> rules = new LinkedHashMap<>();
    program
        .network()
        .topology()
        .getSwitches()
        .forEach(node -> rules.put(node.getId(), new ArrayList<>()));
    for (WantedEntry entry : program.compiled().getEntries()) {
      Objects.requireNonNull(rules.get(entry.getSwitchId())).add(entry.rule());
    }
    rules.forEach(
        (id, held) -> {
          held.sort(Comparator.comparingInt(Rule::getTable));
          switches.add(useOf(id, held));
          if (listsRules) {
            held.forEach(rule -> listed.add(listing(id, rule)));
          }
        });
    paths =
        program.compilation().paths().stream()
            .map(path -> new PathUse(path.route().toString(), path.nodes()))
            .toList();
  }

  public List<SwitchUse> switches() {
    return switches;
  }

  public List<PathUse> paths() {
    return paths;
  }

  /** Every rule, or none if the rules were not asked for. */
  public List<ListedRule> rules() {
    return listed;
  }

  private static SwitchUse useOf(String id, List<Rule> rules) {
    Map<String, Long> tables = new LinkedHashMap<>();
    rules.forEach(rule -> tables.merge(ProgramTableLayout.nameOf(rule.getTable()), 1L, Long::sum));
    long tests =
        rules.stream().filter(rule -> ProgramTableLayout.holdsTests(rule.getTable())).count();
    return new SwitchUse(id, rules.size(), tests, tables);
  }

  private static ListedRule listing(String id, Rule rule) {
    String actions =
        rule.getActions().stream()
            .map(CompiledProgramListing::text)
            .collect(Collectors.joining(", "));
    return new ListedRule(
        id,
        ProgramTableLayout.nameOf(rule.getTable()),
        rule.getPriority(),
        rule.getMatch().stream()
            .map(CompiledProgramListing::text)
            .collect(Collectors.joining(", ")),
        actions.isEmpty() ? "drop" : actions);
  }

  private static String text(FieldMatch test) {
    return PacketField.ALL.stream()
        .filter(field -> field.onSwitch() == test.getField())
        .findFirst()
        .map(
            field ->
                PipelineRuleText.prefixText(field, test.getValue(), Long.bitCount(test.getMask())))
        .orElse(text(test.getField(), test.getValue()));
  }

  private static String text(Action action) {
    return switch (action.getKind()) {
      case SET_FIELD -> "set " + text(action.getField().orElseThrow(), action.getValue());
      case GOTO_TABLE -> "go to " + ProgramTableLayout.nameOf((int) action.getValue());
      case POP_TAG -> "pop_tag";
      default -> action.getKind().name().toLowerCase(Locale.ROOT) + " " + action.getValue();
    };
  }

  private static String text(Field field, long value) {
    String shown = field == Field.METADATA ? "0x" + Long.toHexString(value) : Long.toString(value);
    return field.name().toLowerCase(Locale.ROOT) + "=" + shown;
  }
}
