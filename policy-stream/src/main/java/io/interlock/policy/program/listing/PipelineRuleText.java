package io.interlock.policy.program.listing;

import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramValue.Prefix;
import io.interlock.policy.program.pipeline.PipelineTableRules;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** One rule of a single switch's pipeline, in words. The components' names are JSON fields. */
public record PipelineRuleText(int priority, List<String> match, List<String> actions) {
  public static PipelineRuleText of(PipelineTableRules.TableRule line) {
    List<String> match = new ArrayList<>();
    line.prefixes()
        .forEach(prefix -> match.add(prefixText(prefix.field(), prefix.bits(), prefix.length())));
    line.reads().forEach((register, code) -> match.add(register + "=" + code));
    List<String> actions = new ArrayList<>();
    line.writes().forEach((register, code) -> actions.add("set " + register + "=" + code));
    line.next().ifPresent(next -> actions.add("go to " + next));
    line.result().ifPresent(ending -> actions.add(ending.toString()));
    return new PipelineRuleText(line.priority(), match, actions);
  }

  /** The fields and registers that any rule of the table matches. */
  public static Set<String> inputsOf(PipelineTableRules table) {
    Set<String> inputs = new LinkedHashSet<>();
    for (PipelineTableRules.TableRule line : table.rules()) {
      line.prefixes().forEach(prefix -> inputs.add(prefix.field().toString()));
      inputs.addAll(line.reads().keySet());
    }
    return inputs;
  }

  /** A prefix of an address in CIDR notation, and of any other field as a range. */
  static String prefixText(PacketField field, long bits, int length) {
    long last = bits + (field.size() >> length) - 1;
    return field
        + "="
        + (field.isAddress() ? new Prefix(bits, length) : bits + (last > bits ? "-" + last : ""));
  }
}
