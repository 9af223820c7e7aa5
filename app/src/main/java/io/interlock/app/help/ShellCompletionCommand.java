package io.interlock.app.help;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints the script that completes commands and flags. */
@Command(
    name = "completion",
    description = "Prints a script that completes commands and flags in bash and zsh.",
    footer = {"%nExample:", "  source <(interlock completion)"})
public final class ShellCompletionCommand implements Runnable {
  @Spec private CommandSpec command;

  @Override
  public void run() {
    CommandSpec root = command.root();
    command.commandLine().getOut().print(AutoComplete.bash(root.name(), root.commandLine()));
  }
}
