package io.interlock.app;

import io.interlock.app.access.TcamCommand;
import io.interlock.app.bench.BenchCommand;
import io.interlock.app.cli.CompletionCommand;
import io.interlock.app.cli.TextTable;
import io.interlock.app.cluster.ConfigFile;
import io.interlock.app.control.DrainCommand;
import io.interlock.app.control.FaultCommand;
import io.interlock.app.control.StatusCommand;
import io.interlock.app.control.Steer;
import io.interlock.app.demo.DemoCommand;
import io.interlock.app.feed.FeedCommand;
import io.interlock.app.lab.LabCommand;
import io.interlock.app.multicast.MulticastCommand;
import io.interlock.app.offline.InspectCommand;
import io.interlock.app.planning.GenerateCommand;
import io.interlock.app.planning.PlanCommand;
import io.interlock.app.policy.PolicyCommand;
import io.interlock.app.replay.ReplayCommand;
import io.interlock.app.replay.TailCommand;
import io.interlock.app.run.BrokerCommand;
import io.interlock.app.run.RunCommand;
import io.interlock.app.run.TopicsCommand;
import io.interlock.app.updating.UpdateCommand;
import io.interlock.lab.LabException;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.FailureException;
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
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    subcommands = {
      DemoCommand.class,
      RunCommand.class,
      StatusCommand.class,
      Steer.Pause.class,
      Steer.Resume.class,
      Steer.SetMode.class,
      Steer.Approve.class,
      DrainCommand.class,
      DrainCommand.Undrain.class,
      FaultCommand.class,
      BrokerCommand.class,
      FeedCommand.class,
      TopicsCommand.class,
      ReplayCommand.class,
      TailCommand.class,
      BenchCommand.class,
      InspectCommand.class,
      PlanCommand.class,
      GenerateCommand.class,
      UpdateCommand.class,
      TcamCommand.class,
      PolicyCommand.class,
      MulticastCommand.class,
      CompletionCommand.class,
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
   * Preparing every command's flags takes longer than most commands run. So only the one that is
   * named is prepared, unless the others matter: to help, to completion, or to check a shared file.
   */
  private static CommandLine commandLineFor(List<String> args) {
    if (args.equals(List.of("--version"))) {
      return new CommandLine(new Bare());
    }
    if (!args.isEmpty() && args.stream().noneMatch(arg -> arg.startsWith("--config"))) {
      for (Class<?> type : Main.class.getAnnotation(Command.class).subcommands()) {
        Command command = type.getAnnotation(Command.class);
        boolean standsAlone = !command.helpCommand() && type != CompletionCommand.class;
        if (standsAlone && command.name().equals(args.get(0))) {
          return new CommandLine(new Bare()).addSubcommand(type);
        }
      }
    }
    return new CommandLine(new Main());
  }

  /** This command, with no subcommands yet. */
  @Command(
      name = "interlock",
      mixinStandardHelpOptions = true,
      versionProvider = Version.class,
      scope = ScopeType.INHERIT)
  private static final class Bare {}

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
        || error instanceof FailureException
        || error instanceof LabException)) {
      throw error;
    }
    err.println("interlock: " + TextTable.printable(String.valueOf(error.getMessage())));
    return error instanceof BadInputException ? ExitCode.USAGE : ExitCode.SOFTWARE;
  }

  private static PrintWriter utf8(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, StandardCharsets.UTF_8);
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"interlock " + Main.class.getPackage().getImplementationVersion()};
    }
  }
}
