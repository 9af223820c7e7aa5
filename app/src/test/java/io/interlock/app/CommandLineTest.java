package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class CommandLineTest {
  private static final CommandLine ROOT = new CommandLine(Main.class);

  @Test
  void everyCommandsHelpHasAnExample() {
    assertThat(commands(ROOT).map(command -> command.getCommandSpec().qualifiedName()))
        .contains("interlock fault slow")
        .allSatisfy(
            name -> {
              Object[] words = Stream.of((name + " --help").split(" ")).skip(1).toArray();
              assertThat(CommandResult.of(words).out()).as(name).containsPattern("Examples?:\\n");
            });
  }

  @Test
  void everyFlagInAnExampleExists() {
    Set<String> flags =
        commands(ROOT)
            .flatMap(command -> command.getCommandSpec().optionsMap().keySet().stream())
            .collect(Collectors.toSet());
    List<String> used =
        commands(ROOT)
            .flatMap(command -> Stream.of(command.getCommandSpec().usageMessage().footer()))
            .flatMap(line -> Pattern.compile("(?<= )--[a-z][a-z-]*").matcher(line).results())
            .map(MatchResult::group)
            .toList();

    assertThat(used).isNotEmpty().isSubsetOf(flags);
  }

  @Test
  void bashCompletesCommandsAndFlags() throws Exception {
    String script = CommandResult.of("completion").out();
    String tab =
        """
        tab() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMP_LINE="$*"; _complete_interlock; echo "${COMPREPLY[@]}"; }
        tab interlock und
        tab interlock drain --app
        """;

    assertThat(ExternalPrograms.run(script + "\n" + tab, "bash"))
        .contains("undrain\n", "--apply\n");
  }

  @Test
  void printsItsVersion() {
    assertThat(CommandResult.of("--version").out()).startsWith("interlock ");
  }

  private static Stream<CommandLine> commands(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream()
            .filter(subcommand -> !subcommand.getCommandSpec().helpCommand())
            .flatMap(CommandLineTest::commands));
  }
}
