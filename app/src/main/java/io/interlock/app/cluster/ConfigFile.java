package io.interlock.app.cluster;

import io.interlock.ingest.text.TextFileDecoder;
import io.interlock.journal.client.KafkaSettingsValidator;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IDefaultValueProvider;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Lines of {@code flag = value}, as defaults for a command's flags, and of {@code kafka.key =
 * value} for Kafka's clients. One file serves every command, and each takes the flags that it has.
 * A value may be a secret, so no message quotes one.
 */
public final class ConfigFile implements IDefaultValueProvider {
  private static final String KAFKA = "kafka.";
  private static final Set<String> NOT_CONFIGURABLE = Set.of("config", "kafka", "help", "version");

  private final Map<String, String> places = new HashMap<>();
  private final Path file;
  private final Map<String, String> values = new HashMap<>();

  private ConfigFile(Path file) {
    this.file = file;
  }

  public static ConfigFile read(Path file, CommandSpec root) {
    ConfigFile config = new ConfigFile(file);
    List<String> lines = TextFileDecoder.read(file, null, List.of(), notice -> {}).lines().toList();
    for (int index = 0; index < lines.size(); index++) {
      String place = file + ", line " + (index + 1);
      StringBuilder line = new StringBuilder(lines.get(index).strip());
      if (line.isEmpty() || line.charAt(0) == '#') {
        continue;
      }
      // Kafka's own examples continue a JAAS entry over several lines.
      while (line.toString().endsWith("\\") && index + 1 < lines.size()) {
        line.replace(line.length() - 1, line.length(), lines.get(++index).strip());
      }
      config.add(line.toString(), place, root);
    }
    return config;
  }

  private void add(String line, String place, CommandSpec root) {
    int equals = line.indexOf('=');
    if (equals < 1) {
      throw new BadInputException(place + ": expected key = value");
    }
    String key = line.substring(0, equals).strip().toLowerCase(Locale.ROOT);
    if (key.startsWith(KAFKA)) {
      KafkaSettingsValidator.check(key.substring(KAFKA.length()), place);
    } else if (NOT_CONFIGURABLE.contains(key) || !isFlag("--" + key, root)) {
      throw new BadInputException(place + ": unknown key " + key);
    }
    places.put(key, place);
    if (values.put(key, line.substring(equals + 1).strip()) != null) {
      throw new BadInputException(place + ": " + key + " is set twice");
    }
  }

  /** Where the file gives a flag this value, if it does. */
  public Optional<String> placeOf(@Nullable ArgSpec argument, @Nullable String value) {
    return argument instanceof OptionSpec option
            && value != null
            && value.equals(defaultValue(option))
        ? Optional.ofNullable(places.get(keyOf(option)))
        : Optional.empty();
  }

  private static String keyOf(OptionSpec option) {
    return option.longestName().substring(2);
  }

  private static boolean isFlag(String flag, CommandSpec command) {
    Map<String, OptionSpec> flags = command.optionsMap();
    return (flags.containsKey("--config") && flags.containsKey(flag))
        || command.subcommands().values().stream()
            .anyMatch(subcommand -> isFlag(flag, subcommand.getCommandSpec()));
  }

  Map<String, String> kafkaSettings() {
    Map<String, String> settings = new TreeMap<>();
    values.forEach(
        (key, value) -> {
          if (key.startsWith(KAFKA)) {
            settings.put(key.substring(KAFKA.length()), value);
          }
        });
    return settings;
  }

  /**
   * A relative path is taken from the file's folder, so that it means the same to every process.
   */
  @Override
  public @Nullable String defaultValue(ArgSpec argument) {
    if (!(argument instanceof OptionSpec option)) {
      return null;
    }
    String value = values.get(keyOf(option));
    return value != null && option.type() == Path.class
        ? file.toAbsolutePath().resolveSibling(value).toString()
        : value;
  }
}
