package io.interlock.app.help;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.UsageMessageSpec;

/**
 * The headings under which {@code interlock --help} lists the commands. Each group's commands are
 * in the package of the same name.
 */
public enum CommandGroup {
  RUN("Run the controller", "demo", "run", "broker", "topics", "feed"),
  OPERATE(
      "Operate a running network",
      "status",
      "trace",
      "pause",
      "resume",
      "mode",
      "approve",
      "drain",
      "undrain",
      "fault"),
  PLAN("Plan offline, from files", "inspect", "generate", "plan", "update"),
  POLICY("Work with access lists, packet programs and multicast", "policy", "tcam", "multicast"),
  REPLAY("Look into what was recorded", "replay", "tail"),
  MEASURE("Measure and experiment", "bench", "lab"),
  HELP("Get help", "completion", "help");

  private final String heading;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> commands;

  CommandGroup(String heading, String... commands) {
    this.heading = heading;
    this.commands = List.of(commands);
  }

  String heading() {
    return heading;
  }

  List<String> commands() {
    return commands;
  }

  /** Makes the root command's help list its subcommands by group. */
  public static CommandLine groupHelpOf(CommandLine root) {
    root.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST_HEADING, help -> "");
    root.getHelpSectionMap().put(UsageMessageSpec.SECTION_KEY_COMMAND_LIST, CommandGroup::render);
    return root;
  }

  /** Every group gets the same column widths, so that all descriptions line up. */
  private static String render(Help root) {
    Map<String, Help> subcommands = root.subcommands();
    int nameWidth = 2 + subcommands.keySet().stream().mapToInt(String::length).max().orElse(0);
    int textWidth = root.commandSpec().usageMessage().width() - nameWidth;
    StringBuilder text = new StringBuilder();
    for (CommandGroup group : values()) {
      Help.TextTable table =
          Help.TextTable.forColumns(
              root.colorScheme(),
              new Help.Column(nameWidth, 2, Help.Column.Overflow.SPAN),
              new Help.Column(textWidth, 2, Help.Column.Overflow.WRAP));
      for (String name : group.commands) {
        Help command = Objects.requireNonNull(subcommands.get(name), name);
        table.addRowValues(
            command.commandNamesText(", "), root.colorScheme().text(summaryOf(command)));
      }
      text.append(root.createHeading("%n%s:%n", group.heading)).append(table);
    }
    return text.toString();
  }

  private static String summaryOf(Help command) {
    UsageMessageSpec usage = command.commandSpec().usageMessage();
    return usage.header().length > 0 ? usage.header()[0] : usage.description()[0];
  }
}
