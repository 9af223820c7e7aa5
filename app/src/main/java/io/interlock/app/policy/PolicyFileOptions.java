package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.bench.tcam.ClassBenchRuleSet;
import io.interlock.ingest.text.TextFileDecoder;
import io.interlock.schemas.BadInputException;
import java.io.File;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Reads a command's text files, and puts the file's name before each error and notice. */
public final class PolicyFileOptions {
  @Option(
      names = "--encoding",
      paramLabel = "CHARSET",
      description = "The code page of files that are not Unicode, such as windows-1251.")
  private @Nullable Charset encoding;

  /** A file of no bytes is a list of no rules. */
  public ClassBenchRuleSet readRuleSet(Path path, CommandOutput output) {
    File file = path.toFile();
    return file.isFile() && file.length() == 0
        ? new ClassBenchRuleSet(Map.of())
        : read(path, output, ClassBenchRuleSet::parse);
  }

  /** The reader is given the text, and where to send notices. */
  public <T> T read(
      Path file, CommandOutput output, BiFunction<String, Consumer<String>, T> reader) {
    Consumer<String> notices = notice -> output.notice(file + ": " + notice);
    try {
      return reader.apply(TextFileDecoder.read(file, encoding, List.of(), notices), notices);
    } catch (BadInputException e) {
      throw new BadInputException(file + ": " + e.reason(), e);
    }
  }
}
