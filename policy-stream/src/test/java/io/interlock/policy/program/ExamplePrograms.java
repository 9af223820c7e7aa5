package io.interlock.policy.program;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.policy.program.emulation.ProgramNetworkEmulator;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline;
import io.interlock.records.Drain;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;

/** The example programs, and small networks to try programs on. */
public final class ExamplePrograms {
  private ExamplePrograms() {}

  static Path file(String name) {
    return Path.of(System.getProperty("interlock.home", ".."), "examples", name);
  }

  static String text(String name) {
    try {
      return Files.readString(file("programs/" + name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** One of the example pipelines. The reader that checks a user's file is part of the command. */
  static FixedSwitchPipeline pipeline(String name) throws IOException {
    List<FixedSwitchPipeline.TableSpec> tables = new ArrayList<>();
    JsonNode json = new ObjectMapper().readTree(file("pipelines/" + name + ".json").toFile());
    for (JsonNode table : json.get("tables")) {
      tables.add(
          new FixedSwitchPipeline.TableSpec(
              table.get("name").asText(),
              words(table, "match").stream()
                  .map(field -> PacketField.named(field).orElseThrow())
                  .toList(),
              words(table, "reads"),
              table.get("maxRules").asLong(),
              table.path("registerBits").asInt(),
              words(table, "next"),
              table.path("output").asBoolean()));
    }
    return new FixedSwitchPipeline(tables);
  }

  private static List<String> words(JsonNode table, String key) {
    return table.path(key).valueStream().map(JsonNode::asText).toList();
  }

  /** The network of the thesis's firewall example. */
  static Topology campus() {
    return new InputFileReader(notice -> {})
        .topology(file("programs/campus.json"), OptionalDouble.empty());
  }

  /** Links such as {@code a-b}, or with a capacity, {@code a-b:10}. */
  public static Topology network(String links) {
    Set<String> names = new LinkedHashSet<>();
    List<Link> joined = new ArrayList<>();
    for (String link : links.split(" ", -1)) {
      String[] parts = link.split("[-:]", -1);
      names.addAll(List.of(parts[0], parts[1]));
      double capacityMbps = parts.length > 2 ? Double.parseDouble(parts[2]) : 100;
      joined.add(
          Link.newBuilder()
              .setFrom(parts[0])
              .setTo(parts[1])
              .setCapacityMbps(capacityMbps)
              .build());
    }
    List<Switch> switches =
        names.stream().map(name -> Switch.newBuilder().setId(name).build()).toList();
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(switches, joined)));
  }

  /** A view with some switches down, and drains such as {@code b} or {@code a-b}. */
  public static NetworkView view(
      long version, Topology topology, Set<String> down, String... drained) {
    List<Switch> switches =
        topology.getSwitches().stream()
            .map(node -> Switch.newBuilder(node).setUp(!down.contains(node.getId())).build())
            .toList();
    List<Drain> drains =
        Stream.of(drained)
            .map(name -> name.split("-", -1))
            .map(ends -> new Drain(ends[0], ends.length > 1 ? ends[1] : null, true, false))
            .toList();
    return new NetworkView(version, new Topology(switches, topology.getLinks()), drains);
  }

  static ProgramPacketHeaders toPort(int port) {
    return ProgramPacketHeaders.parse(
        "srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,srcPort=9,dstPort=" + port);
  }

  /** The switches of a delivered packet as one string, or else "dropped". */
  static String pathOf(ProgramNetworkEmulator.Trip trip) {
    return trip.path().map(nodes -> String.join(" ", nodes)).orElse("dropped");
  }
}
