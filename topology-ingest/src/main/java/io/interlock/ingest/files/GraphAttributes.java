package io.interlock.ingest.files;

import io.interlock.ingest.text.ColumnMatcher;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NumberParser;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/** The attributes of a node or edge. GraphML, GML and node-link JSON give them the same names. */
record GraphAttributes(List<Attribute> all) {
  record Attribute(String name, String text, InputLocation place) {}

  static final ColumnMatcher CAPACITY =
      ColumnMatcher.of(
          MeasurementUnit.MBPS, "capacity", "bandwidth", "bw", "speed", "linkspeed", "cap", "rate");
  static final ColumnMatcher LATENCY = ColumnMatcher.of(MeasurementUnit.MS, "latency", "delay");
  static final ColumnMatcher IGP_WEIGHT =
      ColumnMatcher.of("igpweight", "igpmetric", "igpcost", "ospfcost", "metric", "weight", "cost");
  static final ColumnMatcher DISTANCE_KM = ColumnMatcher.of("distancekm", "lengthkm", "dist", "km");
  private static final ColumnMatcher LATITUDE = ColumnMatcher.of("latitude", "lat");
  private static final ColumnMatcher LONGITUDE =
      ColumnMatcher.of("longitude", "lon", "lng", "long");
  private static final ColumnMatcher ZOO_BITS_PER_SECOND = ColumnMatcher.of("linkspeedraw");

  static GraphAttributes of(MarkupElement element) {
    return new GraphAttributes(
        element.children().stream().map(c -> new Attribute(c.name(), c.text(), c)).toList());
  }

  static GraphAttributes of(LocatedJsonValue json) {
    return new GraphAttributes(
        json.fields().stream()
            .filter(LocatedJsonValue::isScalar)
            .map(field -> new Attribute(field.key(), field.text(), field))
            .toList());
  }

  ImportedGraph.Node node(String key, InputLocation place) {
    String label = find("label").or(() -> find("name")).map(Attribute::text).orElse(key);
    Optional<GeoCoordinates> position =
        number(LONGITUDE)
            .flatMap(east -> number(LATITUDE).map(north -> new GeoCoordinates(north, east)));
    return new ImportedGraph.Node(key, label, position.orElse(null), place);
  }

  /** The edge that a GML or GraphML element describes, with these attributes. */
  ImportedGraph.Edge edge(MarkupElement element, boolean directed) {
    return edge(
        element.require("source").text(), element.require("target").text(), directed, element);
  }

  ImportedGraph.Edge edge(String source, String target, boolean directed, InputLocation place) {
    Optional<Double> latencyMs =
        number(LATENCY).or(() -> number(DISTANCE_KM).map(GeoCoordinates::fibreMs));
    return new ImportedGraph.Edge(
        source,
        target,
        directed,
        capacityMbps().orElse(null),
        latencyMs.orElse(null),
        number(IGP_WEIGHT).orElse(null),
        place);
  }

  /** The Topology Zoo gives a speed both in bit/s and as a number with a separate unit. */
  private Optional<Double> capacityMbps() {
    Optional<Double> raw = number(ZOO_BITS_PER_SECOND).map(bits -> NumberParser.scaled(bits, 1e-6));
    Optional<Attribute> speed = find("LinkSpeed");
    Optional<Attribute> unit = find("LinkSpeedUnits");
    if (raw.isEmpty() && speed.isPresent() && unit.isPresent()) {
      String written = speed.get().text() + " " + unit.get().text();
      return Optional.of(
          NumberParser.DECIMAL_POINT.parse(written, MeasurementUnit.MBPS, speed.get().place()));
    }
    return raw.or(() -> number(CAPACITY));
  }

  private Optional<Attribute> find(String name) {
    return all.stream()
        .filter(a -> a.name().equalsIgnoreCase(name) && !a.text().isEmpty())
        .findFirst();
  }

  private Optional<Double> number(ColumnMatcher column) {
    for (Attribute attribute : all) {
      OptionalDouble factor = column.match(attribute.name());
      if (factor.isPresent() && !attribute.text().isEmpty()) {
        return Optional.of(
            NumberParser.DECIMAL_POINT.parse(
                attribute.text(), column.unit(), factor.getAsDouble(), attribute.place()));
      }
    }
    return Optional.empty();
  }
}
