package io.interlock.ingest.files;

import io.interlock.ingest.model.ImportNotices;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.text.FileLocale;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.TextFileDecoder;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inventory;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Reads topology, demand and routing files in every supported format. {@link FileFormatRegistry}
 * picks the format by content. Any fault in a file is one {@link BadInputException} that gives the
 * file's name, the location and the cause.
 */
public final class InputFileReader {
  private final FileLocale locale;
  private final Consumer<String> notices;

  public InputFileReader(Consumer<String> notices) {
    this(FileLocale.DETECT, notices);
  }

  public InputFileReader(FileLocale locale, Consumer<String> notices) {
    this.locale = locale;
    this.notices = notices;
  }

  /** The topology as a view holds it: links directed and merged, addresses and ports filled in. */
  public Topology topology(Path file, OptionalDouble defaultCapacityMbps) {
    return LinkBundles.topologyOf(inventory(file, defaultCapacityMbps));
  }

  /** The topology as the file has it, with each member of a bundle and the collectors' names. */
  public Inventory inventory(Path file, OptionalDouble defaultCapacityMbps) {
    return read(file, defaultCapacityMbps, List.of(), FileFormatRegistry::readTopology);
  }

  /** The file's intervals in time order: at least one, and at time 0 if the file tells no time. */
  public List<TrafficMatrix> demands(Path file, Topology topology) {
    return read(
        file,
        OptionalDouble.empty(),
        ids(topology),
        r -> FileFormatRegistry.readDemands(r, topology));
  }

  /** A routing. Its paths join known switches, but may cross links that the topology lacks. */
  public List<FlowRoute> routing(Path file, Topology topology) {
    return read(
        file,
        OptionalDouble.empty(),
        ids(topology),
        context -> new RoutingJsonReader(topology).routes(new JsonFileParser(context.text())));
  }

  /** The lines of a file of events, in UTF-8, each checked by {@link JsonEventParser}. */
  public List<byte[]> events(Path file) {
    return lines(file, line -> JsonEventParser.parse(line, 0));
  }

  /** The lines of a file of collectors' messages, in UTF-8, each of them well-formed JSON. */
  public List<byte[]> messages(Path file) {
    return lines(file, JsonFileParser::parseMessage);
  }

  /** Decodes a file for the caller's own parser. The expected names help to detect its encoding. */
  public <T> T text(Path file, List<String> expectedNames, Function<String, T> reader) {
    return read(
        file, OptionalDouble.empty(), expectedNames, context -> reader.apply(context.text()));
  }

  /**
   * Decodes a file for the caller's own parser. The switches' names help to detect its encoding.
   */
  public <T> T text(Path file, Topology topology, Function<String, T> reader) {
    return read(file, OptionalDouble.empty(), ids(topology), r -> reader.apply(r.text()));
  }

  private List<byte[]> lines(Path file, Consumer<byte[]> check) {
    return read(file, OptionalDouble.empty(), List.of(), context -> context.lines(check));
  }

  private <T> T read(
      Path file,
      OptionalDouble defaultCapacityMbps,
      List<String> expectedNames,
      Function<FileImportContext, T> reader) {
    Consumer<String> fileNotices = notice -> notices.accept(file + ": " + notice);
    try {
      String text = TextFileDecoder.read(file, locale.encoding(), expectedNames, fileNotices);
      FileImportContext context =
          new FileImportContext(text, locale, defaultCapacityMbps, new ImportNotices());
      T result = reader.apply(context);
      context.notices().report(fileNotices);
      return result;
    } catch (BadInputException e) {
      throw new BadInputException(file + ": " + e.reason(), e);
    }
  }

  private static List<String> ids(Topology topology) {
    return topology.getSwitches().stream().map(Switch::getId).toList();
  }
}
