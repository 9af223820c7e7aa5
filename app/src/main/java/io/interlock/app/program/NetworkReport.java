package io.interlock.app.program;

import io.interlock.app.cli.TextTable;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.network.ProgramTables;
import io.interlock.records.Action;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import io.interlock.records.WantedEntry;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Says what a compiled program puts on each switch, and which paths it takes. */
final class NetworkReport {
  private static final int PATHS_SHOWN = 40;

  private record SwitchUse(String id, int rules, long testRules, Map<String, Long> tables) {}

  private record PathUse(String route, List<String> nodes) {}

  private record ListedRule(String at, String table, int priority, String match, String actions) {}

  private final NetworkProgram program;
  private final List<SwitchUse> switches = new ArrayList<>();
  private final List<PathUse> paths;
  private final List<ListedRule> listed = new ArrayList<>();

  NetworkReport(NetworkProgram program, boolean listsRules) {
    this.program = program;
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

  Map<String, Object> json() {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("rules", program.compiled().getEntries().size());
    json.put("tests", program.meaning().testCount());
    json.put("placedTests", program.compilation().placedTests());
    json.put("switches", switches);
    json.put("paths", paths);
    json.put("unreachable", program.compiled().getUnreachable());
    if (!listed.isEmpty()) {
      json.put("entries", listed);
    }
    return json;
  }

  void print(PrintWriter out) {
    TextTable use = new TextTable("Switch", "Tables", "Rules", "For tests", "Rules by table");
    for (SwitchUse node : switches) {
      String byTable =
          node.tables().entrySet().stream()
              .map(table -> table.getKey() + " " + table.getValue())
              .collect(Collectors.joining(", "));
      use.add(node.id(), node.tables().size(), node.rules(), node.testRules(), byTable);
    }
    use.print(out);
    out.printf(
        "The decision graph has %s tests. Pruned for each ingress, %s are placed on switches.%n%n",
        program.meaning().testCount(), program.compilation().placedTests());
    TextTable routes = new TextTable("Route", "Path");
    paths.stream()
        .limit(PATHS_SHOWN)
        .forEach(path -> routes.add(path.route(), String.join(" > ", path.nodes())));
    routes.print(out);
    if (paths.size() > PATHS_SHOWN) {
      out.println("and " + (paths.size() - PATHS_SHOWN) + " more, which --json lists");
    }
    if (!listed.isEmpty()) {
      out.println();
      TextTable table = new TextTable("Switch", "Table", "Priority", "Match", "Actions");
      listed.forEach(
          rule ->
              table.add(rule.at(), rule.table(), rule.priority(), rule.match(), rule.actions()));
      table.print(out);
    }
  }

  private static SwitchUse useOf(String id, List<Rule> rules) {
    Map<String, Long> tables = new LinkedHashMap<>();
    rules.forEach(rule -> tables.merge(ProgramTables.nameOf(rule.getTable()), 1L, Long::sum));
    long tests = rules.stream().filter(rule -> ProgramTables.holdsTests(rule.getTable())).count();
    return new SwitchUse(id, rules.size(), tests, tables);
  }

  private static ListedRule listing(String id, Rule rule) {
    String actions =
        rule.getActions().stream().map(NetworkReport::text).collect(Collectors.joining(", "));
    return new ListedRule(
        id,
        ProgramTables.nameOf(rule.getTable()),
        rule.getPriority(),
        rule.getMatch().stream().map(NetworkReport::text).collect(Collectors.joining(", ")),
        actions.isEmpty() ? "drop" : actions);
  }

  private static String text(FieldMatch test) {
    return PacketField.ALL.stream()
        .filter(field -> field.onSwitch() == test.getField())
        .findFirst()
        .map(field -> ContentsReport.text(field, test.getValue(), Long.bitCount(test.getMask())))
        .orElse(text(test.getField(), test.getValue()));
  }

  private static String text(Action action) {
    return switch (action.getKind()) {
      case SET_FIELD -> "set " + text(action.getField().orElseThrow(), action.getValue());
      case GOTO_TABLE -> "go to " + ProgramTables.nameOf((int) action.getValue());
      case POP_TAG -> "pop_tag";
      default -> action.getKind().name().toLowerCase(Locale.ROOT) + " " + action.getValue();
    };
  }

  private static String text(Field field, long value) {
    String shown = field == Field.METADATA ? "0x" + Long.toHexString(value) : Long.toString(value);
    return field.name().toLowerCase(Locale.ROOT) + "=" + shown;
  }
}
