package io.interlock.app.plan;

import static io.interlock.console.format.TextTable.figure;
import static io.interlock.console.format.TextTable.percent;

import io.interlock.console.format.TextTable;
import io.interlock.te.FailureImpactAnalysis.LinkFailureImpact;
import io.interlock.te.RoutingPlan;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The effect of each single link failure, worst first, beside the plan with no failure. */
record LinkFailureReport(RoutingPlan intact, List<LinkFailureImpact> impacts, double computeMs) {
  Map<String, Object> json() {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("maxUtilization", intact.maxUtilization());
    json.put("lost", intact.lostMbps());
    json.put("computeMs", computeMs);
    json.put("failures", impacts.stream().map(LinkFailureReport::failureJson).toList());
    return json;
  }

  private static Map<String, Object> failureJson(LinkFailureImpact impact) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("from", impact.link().getFrom());
    json.put("to", impact.link().getTo());
    json.put("maxUtilization", impact.maxUtilization());
    json.put("lost", impact.lostMbps());
    json.put("unroutedFlows", impact.unroutedFlows());
    json.put("flowsMoved", impact.flowsMoved());
    return json;
  }

  void print(PrintWriter out) {
    TextTable table = new TextTable("Failed link", "Lost Mbit/s", "Flows cut off", "Utilization");
    for (LinkFailureImpact impact : impacts) {
      table.add(
          impact.link().getFrom() + " - " + impact.link().getTo(),
          figure(impact.lostMbps(), 1),
          figure(impact.unroutedFlows(), 0),
          percent(impact.maxUtilization()));
    }
    table.print(out);
    out.printf(
        "%nWith no failure, %s Mbit/s are lost and the maximum utilization is %s%n",
        figure(intact.lostMbps(), 1), percent(intact.maxUtilization()));
  }
}
