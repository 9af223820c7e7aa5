package io.interlock.console.format;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Any record as plain JSON: its fields by name, absent ones left out, and bytes in Base64. */
public final class AvroRecordJson {
  private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

  private AvroRecordJson() {}

  /** {@code {"type": ..., "value": ...}}, for a place where records of several types may stand. */
  public static ObjectNode typed(SpecificRecord record) {
    ObjectNode json = NODES.objectNode().put("type", record.getSchema().getName());
    return json.set("value", of(record));
  }

  public static ObjectNode of(SpecificRecord record) {
    ObjectNode json = NODES.objectNode();
    for (Schema.Field field : record.getSchema().getFields()) {
      Object value = record.get(field.pos());
      if (value != null) {
        json.set(field.name(), value(value));
      }
    }
    return json;
  }

  private static JsonNode value(@Nullable Object value) {
    if (value instanceof SpecificRecord record) {
      return of(record);
    }
    if (value instanceof Collection<?> items) {
      ArrayNode array = NODES.arrayNode();
      items.forEach(item -> array.add(value(item)));
      return array;
    }
    if (value instanceof Map<?, ?> entries) {
      ObjectNode object = NODES.objectNode();
      entries.forEach((key, item) -> object.set(String.valueOf(key), value(item)));
      return object;
    }
    if (value instanceof ByteBuffer buffer) {
      byte[] bytes = new byte[buffer.remaining()];
      buffer.duplicate().get(bytes);
      return NODES.binaryNode(bytes);
    }
    if (value instanceof Double || value instanceof Float) {
      return NODES.numberNode(((Number) value).doubleValue());
    }
    if (value instanceof Number whole) {
      return NODES.numberNode(whole.longValue());
    }
    if (value instanceof Boolean truth) {
      return NODES.booleanNode(truth);
    }
    return value == null ? NODES.nullNode() : NODES.textNode(value.toString());
  }
}
