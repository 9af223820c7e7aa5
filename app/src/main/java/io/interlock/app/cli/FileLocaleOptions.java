package io.interlock.app.cli;

import io.interlock.ingest.files.InputFileReader;
import io.interlock.ingest.text.FileLocale;
import io.interlock.ingest.text.FileLocale.DateOrder;
import io.interlock.ingest.text.FileLocale.DecimalMark;
import java.nio.charset.Charset;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;

/**
 * The flags that give the encoding, decimal mark and date order of all of a command's input files.
 */
final class FileLocaleOptions {
  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      description = "The code page of files that are not Unicode, such as windows-1251.")
  private @Nullable Charset encoding;

  @Option(
      names = "--decimal",
      paramLabel = "point|comma",
      description = "The decimal mark, where a file leaves 1,234 ambiguous.")
  private @Nullable DecimalMark decimalMark;

  @Option(
      names = "--date-order",
      paramLabel = "dmy|mdy",
      description = "The order of day and month, where a file leaves 01/02/2024 ambiguous.")
  private @Nullable DateOrder dateOrder;

  /** What a command's flags say, wherever among its mixins they are. */
  static FileLocale of(CommandSpec command) {
    return find(command.commandLine().getCommandSpec()).orElse(FileLocale.DETECT);
  }

  static InputFileReader files(CommandSpec command, CommandOutput output) {
    return new InputFileReader(of(command), output::notice);
  }

  private static Optional<FileLocale> find(CommandSpec spec) {
    if (spec.userObject() instanceof FileLocaleOptions flags) {
      return Optional.of(new FileLocale(flags.encoding, flags.decimalMark, flags.dateOrder));
    }
    return spec.mixins().values().stream().flatMap(mixin -> find(mixin).stream()).findFirst();
  }
}
