package io.interlock.console.format;

import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.listing.CompiledProgramListing;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** Says what a compiled program puts on each switch, and which paths it takes. */
public final class ProgramPlacementReport {
  private static final int PATHS_SHOWN = 40;

  private final OfflineCompiledProgram program;
  private final CompiledProgramListing listing;

  public ProgramPlacementReport(OfflineCompiledProgram program, boolean listsRules) {
    this.program = program;
    listing = new CompiledProgramListing(program, listsRules);
  }

  public Map<String, Object> json() {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("rules", program.compiled().getEntries().size());
    json.put("tests", program.meaning().testCount());
    json.put("placedTests", program.compilation().placedTests());
    json.put("switches", listing.switches());
    json.put("paths", listing.paths());
    json.put("unreachable", program.compiled().getUnreachable());
    if (!listing.rules().isEmpty()) {
      json.put("entries", listing.rules());
    }
    return json;
  }

  public void print(PrintWriter out) {
    TextTable use = new TextTable("Switch", "Tables", "Rules", "For tests", "Rules by table");
    for (CompiledProgramListing.SwitchUse node : listing.switches()) {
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
    listing.paths().stream()
        .limit(PATHS_SHOWN)
        .forEach(path -> routes.add(path.route(), String.join(" > ", path.nodes())));
    routes.print(out);
    if (listing.paths().size() > PATHS_SHOWN) {
      out.println("and " + (listing.paths().size() - PATHS_SHOWN) + " more, which --json lists");
    }
    if (!listing.rules().isEmpty()) {
      out.println();
      TextTable table = new TextTable("Switch", "Table", "Priority", "Match", "Actions");
      listing
          .rules()
          .forEach(
              rule ->
                  table.add(
                      rule.at(), rule.table(), rule.priority(), rule.match(), rule.actions()));
      table.print(out);
    }
  }
}
