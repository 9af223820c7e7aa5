package io.interlock.app.policy;

import io.interlock.policy.access.AccessListExpander;
import io.interlock.policy.access.AccessListParser;
import io.interlock.policy.access.AccessListParser.NumberedRule;
import io.interlock.records.AccessList;
import io.interlock.records.AccessRule;
import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code policy apply} that only an access list uses. */
final class AccessListOptions {
  @Option(
      names = "--switch",
      paramLabel = "ID",
      split = ",",
      description = "The switches that get the access list (default: all).")
  private @Nullable List<String> switches;

  @Option(
      names = "--action",
      paramLabel = "ACTION",
      description = "permit, deny or \"class N\", for ClassBench rules that state no action.")
  private @Nullable String action;

  @Option(
      names = "--allow-transient",
      description = "Delete first. It needs no spare slot, but packets briefly get wrong verdicts.")
  private boolean allowTransient;

  AccessList request(long number, String name, String text, Consumer<String> notices) {
    List<NumberedRule> lines = AccessListParser.parse(text, action, notices);
    if (lines.isEmpty()) {
      throw new BadInputException("there is no rule; to filter nothing, write \"permit any\"");
    }
    List<NumberedRule> neverMatching =
        lines.stream().filter(l -> AccessListExpander.matchesNothing(l.rule())).toList();
    if (!neverMatching.isEmpty()) {
      notices.accept(
          "%d rules, from line %d on, test ports of a protocol that has none, and match no packet"
              .formatted(neverMatching.size(), neverMatching.get(0).number()));
    }
    List<AccessRule> rules = lines.stream().map(NumberedRule::rule).toList();
    notices.accept(
        rules.size() + " rules take " + AccessListExpander.expand(rules).size() + " entries");
    return new AccessList(
        number, name, switches == null ? List.of() : switches, rules, allowTransient);
  }
}
