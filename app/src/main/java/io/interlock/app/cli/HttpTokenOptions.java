package io.interlock.app.cli;

import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * Reads the HTTP API's token from a file or the environment. It is never a flag's value, which
 * other users of the machine could see.
 */
public final class HttpTokenOptions {
  static final String VARIABLE = "INTERLOCK_HTTP_TOKEN";
  private static final Pattern FORM = Pattern.compile("[\\x21-\\x7e]{16,1024}");
  private static final int MAX_BYTES = 4096;

  @Option(
      names = "--http-token-file",
      paramLabel = "FILE",
      description = "Holds the token of the HTTP API (default: $" + VARIABLE + ", or none).")
  private @Nullable Path file;

  public Optional<String> read() {
    String text = file == null ? System.getenv(VARIABLE) : contentOf(file);
    if (text == null || (file == null && text.isEmpty())) {
      return Optional.empty();
    }
    if (!FORM.matcher(text.strip()).matches()) {
      throw new BadInputException(
          "the token in %s must be 16 to 1024 ASCII characters without a space"
              .formatted(file == null ? VARIABLE : file));
    }
    return Optional.of(text.strip());
  }

  private static String contentOf(Path path) {
    try (InputStream in = Files.newInputStream(path)) {
      return new String(in.readNBytes(MAX_BYTES), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new BadInputException("cannot read --http-token-file " + path, e);
    }
  }
}
