package io.interlock.app.help;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.CommandResult;
import io.interlock.app.Main;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class CommandGroupTest {
  @Test
  void everyCommandIsInExactlyOneGroup() {
    assertThat(Stream.of(CommandGroup.values()).flatMap(group -> group.commands().stream()))
        .containsExactlyInAnyOrderElementsOf(new CommandLine(Main.class).getSubcommands().keySet());
  }

  @ParameterizedTest
  @ValueSource(strings = {"--help", "help"})
  void theHelpListsEachCommandUnderItsHeading(String request) {
    List<String> expected = new ArrayList<>();
    for (CommandGroup group : CommandGroup.values()) {
      expected.add("\n" + group.heading() + ":");
      group.commands().forEach(name -> expected.add("\n  " + name + " "));
    }

    assertThat(CommandResult.of(request).out()).containsSubsequence(expected);
  }

  @Test
  void aCommandStillListsItsOwnSubcommands() {
    assertThat(CommandResult.of("help", "fault").out())
        .containsSubsequence("Commands:", "fail", "mend", "slow")
        .doesNotContain(CommandGroup.RUN.heading());
  }
}
