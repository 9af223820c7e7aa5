package io.interlock.console.format;

import io.interlock.policy.program.listing.PipelineRuleText;
import io.interlock.policy.program.pipeline.PipelineTableRules;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Shows the tables of a single switch, and if asked, their rules. */
public record PipelineTablesReport(List<PipelineTableRules> tables, boolean listsRules) {

  public List<Map<String, Object>> json() {
    List<Map<String, Object>> json = new ArrayList<>();
    for (PipelineTableRules table : tables) {
      Map<String, Object> each = new LinkedHashMap<>();
      each.put("name", table.name());
      each.put("matches", PipelineRuleText.inputsOf(table));
      each.put("rules", table.rules().size());
      if (listsRules) {
        each.put("entries", table.rules().stream().map(PipelineRuleText::of).toList());
      }
      json.add(each);
    }
    return json;
  }

  public void print(PrintWriter out) {
    TextTable sizes = new TextTable("Table", "Rules", "Matches");
    tables.forEach(
        table ->
            sizes.add(
                table.name(),
                table.rules().size(),
                String.join(", ", PipelineRuleText.inputsOf(table))));
    sizes.print(out);
    if (listsRules) {
      out.println();
      TextTable rules = new TextTable("Table", "Priority", "Match", "Actions");
      for (PipelineTableRules table : tables) {
        for (PipelineTableRules.TableRule line : table.rules()) {
          PipelineRuleText rule = PipelineRuleText.of(line);
          rules.add(
              table.name(),
              rule.priority(),
              String.join(", ", rule.match()),
              String.join(", ", rule.actions()));
        }
      }
      rules.print(out);
    }
  }
}
