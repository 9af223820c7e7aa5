package io.interlock.app;

import io.interlock.app.cluster.ConfigFile;
import io.interlock.app.help.CommandGroup;
import io.interlock.app.help.ShellCompletionCommand;
import io.interlock.app.measure.BenchCommand;
import io.interlock.app.measure.LabCommand;
import io.interlock.app.operate.DrainCommand;
import io.interlock.app.operate.InjectFaultCommand;
import io.interlock.app.operate.NetworkStatusCommand;
import io.interlock.app.operate.SchedulerControlCommands;
import io.interlock.app.operate.TraceLivePacketCommand;
import io.interlock.app.plan.GenerateNetworkCommand;
import io.interlock.app.plan.InspectFilesCommand;
import io.interlock.app.plan.PlanRoutesCommand;
import io.interlock.app.plan.RehearseUpdateCommand;
import io.interlock.app.policy.CompileMulticastCommand;
import io.interlock.app.policy.PlanTcamWritesCommand;
import io.interlock.app.policy.PolicyCommand;
import io.interlock.app.replay.ReplayCommand;
import io.interlock.app.replay.TailTopicCommand;
import io.interlock.app.run.DemoCommand;
import io.interlock.app.run.FeedFilesCommand;
import io.interlock.app.run.KafkaBrokerCommand;
import io.interlock.app.run.KafkaTopicsCommand;
import io.interlock.app.run.RunControllerCommand;
import io.interlock.console.format.TextTable;
import io.interlock.lab.LabException;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.RecordTrust;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.kafka.common.KafkaException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code interlock} command. Exit status: 0 done, 1 failed, 2 bad usage or input. */
@Command(
    name = "interlock",
    description = "Changes a network's routes without losing, looping or congesting a packet.",
    footer = {"%nExample:", "  interlock demo", "  interlock plan --help"},
    mixinStandardHelpOptions = true,
    versionProvider = Main.VersionProvider.class,
    scope = ScopeType.INHERIT,
    subcommands = {
      DemoCommand.class,
      RunControllerCommand.class,
      NetworkStatusCommand.class,
      TraceLivePacketCommand.class,
      SchedulerControlCommands.Pause.class,
      SchedulerControlCommands.Resume.class,
      SchedulerControlCommands.SetMode.class,
      SchedulerControlCommands.Approve.class,
      DrainCommand.class,
      DrainCommand.Undrain.class,
      InjectFaultCommand.class,
      KafkaBrokerCommand.class,
      FeedFilesCommand.class,
      KafkaTopicsCommand.class,
      ReplayCommand.class,
      TailTopicCommand.class,
      BenchCommand.class,
      InspectFilesCommand.class,
      PlanRoutesCommand.class,
      GenerateNetworkCommand.class,
      RehearseUpdateCommand.class,
      PlanTcamWritesCommand.class,
      PolicyCommand.class,
      CompileMulticastCommand.class,
      ShellCompletionCommand.class,
      LabCommand.class,
      CommandLine.HelpCommand.class,
    })
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    System.exit(run(utf8(FileDescriptor.out), utf8(FileDescriptor.err), args));
  }

  /** Runs one command line, and returns its exit status. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    RecordTrust.grant();
    int status =
        commandLineFor(List.of(args))
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler((error, unused) -> explainUsage(error, err))
            .setExecutionExceptionHandler((error, command, parsed) -> explain(error, err))
            .execute(args);
    out.flush();
    err.flush();
    return status;
  }

  /**
   * Building every command's flags takes longer than most commands run, so only the named command
   * is built. All are built for help, for completion, and to check a --config file, whose keys may
   * belong to any command.
   */
  private static CommandLine commandLineFor(List<String> args) {
    if (args.equals(List.of("--version"))) {
      return new CommandLine(new BareRootCommand());
    }
    if (!args.isEmpty() && args.stream().noneMatch(arg -> arg.startsWith("--config"))) {
      for (Class<?> type : Main.class.getAnnotation(Command.class).subcommands()) {
        Command command = type.getAnnotation(Command.class);
        boolean standsAlone = !command.helpCommand() && type != ShellCompletionCommand.class;
        if (standsAlone && command.name().equals(args.get(0))) {
          return new CommandLine(new BareRootCommand()).addSubcommand(type);
        }
      }
    }
    return CommandGroup.groupHelpOf(new CommandLine(new Main()));
  }

  /** The root command with no subcommands, to which the named one is added. */
  @Command(
      name = "interlock",
      mixinStandardHelpOptions = true,
      versionProvider = VersionProvider.class,
      scope = ScopeType.INHERIT)
  private static final class BareRootCommand {}

  private static int explainUsage(ParameterException error, PrintWriter err) {
    if (error.getCause() instanceof BadInputException cause) {
      err.println("interlock: " + TextTable.printable(cause.reason()));
      return ExitCode.USAGE;
    }
    String place =
        error.getCommandLine().getDefaultValueProvider() instanceof ConfigFile config
            ? config.placeOf(error.getArgSpec(), error.getValue()).map(at -> at + ": ").orElse("")
            : "";
    err.println("interlock: " + place + error.getMessage());
    UnmatchedArgumentException.printSuggestions(error, err);
    err.println("See '" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return ExitCode.USAGE;
  }

  private static int explain(Exception error, PrintWriter err) throws Exception {
    if (error instanceof KafkaException) {
      err.println("interlock: Kafka: " + error.getMessage());
      return ExitCode.SOFTWARE;
    }
    if (!(error instanceof BadInputException
        || error instanceof CommandFailedException
        || error instanceof LabException)) {
      throw error;
    }
    err.println("interlock: " + TextTable.printable(String.valueOf(error.getMessage())));
    return error instanceof BadInputException ? ExitCode.USAGE : ExitCode.SOFTWARE;
  }

  private static PrintWriter utf8(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, StandardCharsets.UTF_8);
  }

  static final class VersionProvider implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"interlock " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}
