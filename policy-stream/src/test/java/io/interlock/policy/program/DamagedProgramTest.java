package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.emulation.OfflineCompiledProgram;
import io.interlock.policy.program.language.ParsedPacketProgram;
import io.interlock.policy.program.pipeline.MergedTablePipeline;
import io.interlock.policy.program.pipeline.ProgramDataflowGraph;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Damaged programs are compiled or refused in plain words, and never crash or hang the compiler.
 */
class DamagedProgramTest {
  private static final int MUTANTS = Integer.getInteger("interlock.mutants", 1500);
  private static final Pattern TOKEN = Pattern.compile("[\\w.]+|\"[^\"\\n]*\"|[=<>!-]+|\\s+|\\S");
  private static final List<String> STRAYS =
      List.of(
          "\t",
          "\0",
          "\uD800",
          "\"",
          "\\",
          "9223372036854775807",
          "-1",
          "None",
          "NORMAL",
          "True",
          "[]",
          "{}",
          "range(70000)",
          "pkt",
          "while True:",
          "\n",
          "300.1.1.1/40",
          "*",
          "%");

  @Test
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void mutantsAreCompiledOrRefused() {
    Topology campus = ExamplePrograms.campus();
    Topology ring = ExamplePrograms.network(RandomPacketPrograms.LINKS);
    List<String> examples =
        Stream.of("web", "firewall", "least-loaded", "verified")
            .map(name -> ExamplePrograms.text(name + ".policy"))
            .toList();
    int accepted = 0;
    for (int seed = 0; seed < MUTANTS; seed++) {
      Random random = new Random(seed * 7919L);
      int kind = seed % (examples.size() + 1);
      String text =
          mutate(
              kind < examples.size()
                  ? examples.get(kind)
                  : RandomPacketPrograms.write(random, true),
              random);
      try {
        if (text.contains("Forward")) {
          MergedTablePipeline.of(
              new ProgramDataflowGraph(ProgramAnalysis.of(ParsedPacketProgram.parse(text))), 3);
        } else {
          OfflineCompiledProgram.compile(text, kind < examples.size() ? campus : ring);
        }
        accepted++;
      } catch (BadInputException refusal) {
        assertThat(refusal.reason())
            .as(text)
            .containsPattern("^line \\d+, column \\d+: \\S|too large|NORMAL|one switch|verdict");
      } catch (RuntimeException | StackOverflowError crash) {
        throw new AssertionError("seed " + seed + ":\n" + text, crash);
      }
    }
    assertThat(accepted).isBetween(MUTANTS / 20, MUTANTS * 19 / 20);
  }

  private static String mutate(String text, Random random) {
    String code = text.replaceAll("#.*\n", "");
    List<String> tokens =
        new ArrayList<>(TOKEN.matcher(code).results().map(MatchResult::group).toList());
    for (int left = 1 + random.nextInt(2); left > 0; left--) {
      int place = random.nextInt(tokens.size());
      boolean isWord = Character.isLetterOrDigit(tokens.get(place).charAt(0));
      List<String> alike =
          tokens.stream()
              .filter(token -> Character.isLetterOrDigit(token.charAt(0)) == isWord)
              .toList();
      switch (random.nextInt(6)) {
        case 0 -> tokens.remove(place);
        case 1 -> tokens.add(place, tokens.get(random.nextInt(tokens.size())));
        case 2 -> tokens.set(place, STRAYS.get(random.nextInt(STRAYS.size())));
        case 3 -> tokens.subList(place + 1, Math.min(tokens.size(), place + 30)).clear();
        default -> tokens.set(place, alike.get(random.nextInt(alike.size())));
      }
    }
    return String.join("", tokens);
  }
}
