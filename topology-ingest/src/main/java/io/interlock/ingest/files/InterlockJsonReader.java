package io.interlock.ingest.files;

import io.interlock.ingest.model.InventoryBuilder;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.records.Alias;
import io.interlock.records.AppDemand;
import io.interlock.records.Circuit;
import io.interlock.records.FlowDemand;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.TrafficMatrix;
import java.util.List;

/** Reads Interlock's own JSON topology and demand files. */
final class InterlockJsonReader {
  private static final List<String> SWITCH_FIELDS =
      List.of(
          "id",
          "up",
          "ruleCapacity",
          "accessCapacity",
          "subscriptionCapacity",
          "insertMs",
          "modifyMs",
          "deleteMs",
          "latitude",
          "longitude",
          "dpid",
          "prefixes",
          "edgePort",
          "aliases");
  private static final List<String> LINK_FIELDS =
      List.of(
          "from",
          "to",
          "capacity",
          "latencyMs",
          "igpWeight",
          "directed",
          "up",
          "fromPort",
          "toPort",
          "fromInterface",
          "toInterface");
  private static final List<String> FLOW_FIELDS =
      List.of("id", "src", "dst", "demand", "weight", "apps", "dscp", "paths");
  private static final List<String> APP_FIELDS = List.of("demand", "weight");
  private static final Switch DEFAULTS = InventoryBuilder.plainSwitch("", null, null);

  private final JsonFileParser document;
  private final FileImportContext context;

  InterlockJsonReader(JsonFileParser document, FileImportContext context) {
    this.document = document;
    this.context = context;
  }

  Inventory inventory() {
    InventoryBuilder builder = new InventoryBuilder(context.notices());
    document.forEach(
        "switches",
        json -> {
          Switch node = node(json);
          builder.addSwitch(node, json);
          for (LocatedJsonValue alias : json.get("aliases").elements()) {
            builder.addAlias(new Alias(TextNormalizer.trim(alias.text()), node.getId()), alias);
          }
        });
    document.forEach("links", json -> builder.addCircuit(circuit(json), json));
    return builder.build();
  }

  TrafficMatrix matrix(SwitchNameResolver names) {
    TrafficMatrixBuilder builder = new TrafficMatrixBuilder(names, context.notices());
    document.forEach("flows", json -> addFlow(json, builder));
    long timeMs =
        document.has("time")
            ? document
                .get("time")
                .map(t -> TimestampParser.STANDALONE.parseMs(t.text(), t))
                .orElse(0L)
            : 0;
    return new TrafficMatrix(timeMs, 0, 1, builder.build());
  }

  private Switch node(LocatedJsonValue json) {
    noteUnknownFields(json, SWITCH_FIELDS);
    return new Switch(
        TextNormalizer.trim(json.get("id").text()),
        json.get("up").flag(true),
        json.get("ruleCapacity").map(LocatedJsonValue::integer).orElse(null),
        json.get("insertMs").number(MeasurementUnit.MS, DEFAULTS.getInsertMs()),
        json.get("modifyMs").number(MeasurementUnit.MS, DEFAULTS.getModifyMs()),
        json.get("deleteMs").number(MeasurementUnit.MS, DEFAULTS.getDeleteMs()),
        json.get("latitude").map(value -> value.number(MeasurementUnit.NONE)).orElse(null),
        json.get("longitude").map(value -> value.number(MeasurementUnit.NONE)).orElse(null),
        json.get("dpid")
            .map(v -> v.isNumber() ? Long.toHexString(v.wholeNumber()) : v.text())
            .orElse(null),
        json.get("prefixes").elements().stream().map(LocatedJsonValue::text).toList(),
        json.get("edgePort").map(LocatedJsonValue::integer).orElse(null),
        json.get("accessCapacity").map(LocatedJsonValue::integer).orElse(null),
        json.get("subscriptionCapacity").map(LocatedJsonValue::integer).orElse(null));
  }

  private Circuit circuit(LocatedJsonValue json) {
    noteUnknownFields(json, LINK_FIELDS);
    String from = json.get("from").text();
    String to = json.get("to").text();
    Link link =
        new Link(
            from,
            to,
            json.get("capacity")
                .map(value -> value.number(MeasurementUnit.MBPS))
                .orElseGet(() -> context.missingCapacityMbps(from, to, json)),
            json.get("latencyMs").number(MeasurementUnit.MS, 1),
            json.get("igpWeight").map(value -> value.number(MeasurementUnit.NONE)).orElse(null),
            json.get("directed").flag(false),
            json.get("up").flag(true),
            json.get("fromPort").map(LocatedJsonValue::integer).orElse(null),
            json.get("toPort").map(LocatedJsonValue::integer).orElse(null));
    return new Circuit(
        link,
        json.get("fromInterface").map(LocatedJsonValue::text).orElse(null),
        json.get("toInterface").map(LocatedJsonValue::text).orElse(null));
  }

  /** A flow as it is written, not yet checked against any topology. */
  static FlowDemand flow(LocatedJsonValue json) {
    String src = json.get("src").text();
    String dst = json.get("dst").text();
    Integer dscp = json.get("dscp").map(LocatedJsonValue::integer).orElse(null);
    LocatedJsonValue listed = json.get("apps");
    return new FlowDemand(
        json.get("id")
            .map(id -> TextNormalizer.trim(id.text()))
            .orElseGet(() -> TrafficMatrixBuilder.defaultFlowId(src, dst, dscp)),
        src,
        dst,
        listed.isPresent()
            ? listed.elements().stream().map(InterlockJsonReader::app).toList()
            : List.of(app(json)),
        dscp);
  }

  private void addFlow(LocatedJsonValue json, TrafficMatrixBuilder builder) {
    noteUnknownFields(json, FLOW_FIELDS);
    json.get("apps").elements().forEach(app -> noteUnknownFields(app, APP_FIELDS));
    FlowDemand flow = flow(json);
    if (json.get("id").isPresent()) {
      builder.add(flow, json);
    } else {
      for (AppDemand app : flow.getApps()) {
        builder.addPair(flow.getSrc(), flow.getDst(), app, flow.getDscp().orElse(null), json);
      }
    }
  }

  private static AppDemand app(LocatedJsonValue json) {
    return new AppDemand(
        json.get("weight").number(MeasurementUnit.NONE, 1),
        json.get("demand").number(MeasurementUnit.MBPS));
  }

  /** Reports unknown fields, or else a misspelt optional field would silently take its default. */
  private void noteUnknownFields(LocatedJsonValue json, List<String> known) {
    for (LocatedJsonValue field : json.fields()) {
      String key = field.key();
      if (!known.contains(key)
          && known.stream().noneMatch(name -> LocatedJsonValue.sameKey(name, key))) {
        context
            .notices()
            .count(
                "unknown fields are ignored",
                () -> InputLocation.quote(key) + " at " + json.where());
      }
    }
  }
}
