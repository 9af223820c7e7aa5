package io.interlock.app.cli;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.interlock.console.format.TextTable;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * Where a command writes. With {@code --json}, standard output holds one object and nothing else.
 */
public final class CommandOutput {
  @Option(names = "--json", description = "Print one JSON object, and all else on standard error.")
  private boolean json;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  /** Prints the result as JSON, from anything that Jackson can write, or else for people. */
  public void result(Supplier<?> asJson, Consumer<PrintWriter> forPeople) {
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      try {
        JsonMapper.builder()
            .disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET)
            .build()
            .writeValue(out, asJson.get());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      out.println();
    } else {
      forPeople.accept(out);
    }
    out.flush();
  }

  /** A line of progress. */
  public void progress(String line) {
    (json ? command.commandLine().getErr() : command.commandLine().getOut())
        .println(TextTable.printable(line));
  }

  /** Something about the input that the user should know, though the command goes on. */
  public void notice(String line) {
    command.commandLine().getErr().println("notice: " + TextTable.printable(line));
  }
}
