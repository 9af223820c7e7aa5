package io.interlock.update.dispatch;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * One owner's dependency graph at one moment.
 *
 * @param owner whose plan it is
 * @param update the update that is open, or 0
 * @param phase IDLE, AWAITING_VIEW, PLANNING or RUNNING; the plan advances only in the last
 * @param steps the nodes, by number
 */
public record UpdatePlanView(String owner, long update, String phase, List<StepView> steps) {
  /** How far a step has come. */
  public enum Status {
    WAITING,
    RUNNING,
    DONE
  }

  /**
   * A step's use of a resource that can run short.
   *
   * @param resource such as "link A>B"
   * @param amount Mbit/s or entries taken at its start or, if negative, given back at its end
   */
  public record Claim(String resource, double amount) {}

  /**
   * An operation or a pause.
   *
   * @param number its place in the plan
   * @param switchId its switch, unless it is a pause
   * @param action such as "add-tunnel" or "drain"
   * @param flow the flow that it moves
   * @param label all that in a few words
   * @param status how far it has come
   * @param priority the lowest goes first
   * @param after the steps that must end before it starts
   * @param claims the scarce resources that it takes or gives
   * @param waitsFor what holds it up, in words; empty once it is done
   */
  public record StepView(
      int number,
      Optional<String> switchId,
      String action,
      Optional<String> flow,
      String label,
      Status status,
      int priority,
      List<Integer> after,
      List<Claim> claims,
      String waitsFor) {}

  /**
   * The graph for Graphviz. Steps are ellipses and resources are boxes, as in the Dionysus paper.
   */
  public String toDot() {
    StringBuilder dot = new StringBuilder("digraph " + quoted(owner) + " {\n  rankdir=LR;\n");
    Map<String, Integer> resources = new TreeMap<>();
    for (StepView step : steps) {
      String colour =
          switch (step.status()) {
            case WAITING -> "white";
            case RUNNING -> "gold";
            case DONE -> "gray85";
          };
      String name = "s" + step.number();
      dot.append("  " + name + " [label=" + quoted(step.label()))
          .append(
              step.waitsFor().isEmpty()
                  ? ""
                  : ", tooltip=" + quoted("waits for " + step.waitsFor()))
          .append(", style=filled, fillcolor=" + colour + "];\n");
      step.after().forEach(earlier -> dot.append("  s" + earlier + " -> " + name + ";\n"));
      for (Claim claim : step.claims()) {
        resources.putIfAbsent(claim.resource(), resources.size());
        String box = "r" + resources.get(claim.resource());
        dot.append("  " + (claim.amount() > 0 ? box + " -> " + name : name + " -> " + box))
            .append(String.format(Locale.ROOT, " [label=\"%.6g\"];\n", Math.abs(claim.amount())));
      }
    }
    resources.forEach(
        (name, number) ->
            dot.append("  r" + number + " [shape=box, label=" + quoted(name) + "];\n"));
    return dot.append("}\n").toString();
  }

  /** Graphviz reads backslashes and entities even inside quotes. */
  private static String quoted(String text) {
    String escaped = text.replace("\\", "\\\\").replace("\"", "\\\"").replace("&", "&amp;");
    return '"' + escaped.replaceAll("\\p{Cc}", " ") + '"';
  }
}
