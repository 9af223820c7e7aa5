package io.interlock.ingest.text;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A JSON value with its line and path, so that an error can say where it is. */
public final class LocatedJsonValue implements InputLocation {
  private final JsonNode node;
  private final @Nullable LocatedJsonValue parent;
  private final String step;
  private final int line;

  LocatedJsonValue(JsonNode node, @Nullable LocatedJsonValue parent, String step, int line) {
    this.node = node;
    this.parent = parent;
    this.step = step;
    this.line = line;
  }

  @Override
  public String where() {
    return line == 0 ? path() : "line " + line + ", " + path();
  }

  private String path() {
    String above = parent == null ? "" : parent.path();
    return above.isEmpty() || step.startsWith("[") ? above + step : above + "." + step;
  }

  /**
   * The first of these fields that is present, ignoring case and punctuation; otherwise an absent
   * value.
   */
  public LocatedJsonValue get(String... names) {
    requireObject();
    for (String name : names) {
      if (node.hasNonNull(name)) {
        return new LocatedJsonValue(node.get(name), this, name, line);
      }
    }
    for (String name : names) {
      for (Map.Entry<String, JsonNode> field : node.properties()) {
        if (sameKey(field.getKey(), name) && !field.getValue().isNull()) {
          return new LocatedJsonValue(field.getValue(), this, field.getKey(), line);
        }
      }
    }
    return new LocatedJsonValue(MissingNode.getInstance(), this, names[0], line);
  }

  /** Whether two keys differ only in case and punctuation. */
  public static boolean sameKey(String one, String other) {
    int left = 0;
    int right = 0;
    while (true) {
      while (left < one.length() && !Character.isLetterOrDigit(one.charAt(left))) {
        left++;
      }
      while (right < other.length() && !Character.isLetterOrDigit(other.charAt(right))) {
        right++;
      }
      if (left == one.length() || right == other.length()) {
        return left == one.length() && right == other.length();
      }
      if (!one.regionMatches(true, left++, other, right++, 1)) {
        return false;
      }
    }
  }

  /** The fields of an object, in order; none if the value is absent. */
  public List<LocatedJsonValue> fields() {
    List<LocatedJsonValue> fields = new ArrayList<>();
    if (isPresent()) {
      requireObject();
      node.properties()
          .forEach(f -> fields.add(new LocatedJsonValue(f.getValue(), this, f.getKey(), line)));
    }
    return fields;
  }

  /** The key under which its object holds it. */
  public String key() {
    return step;
  }

  /** The elements of an array; none if the value is absent, and itself if it is no array. */
  public List<LocatedJsonValue> elements() {
    if (!node.isArray()) {
      return isPresent() ? List.of(this) : List.of();
    }
    List<LocatedJsonValue> elements = new ArrayList<>(node.size());
    for (JsonNode element : node) {
      elements.add(new LocatedJsonValue(element, this, "[" + elements.size() + "]", line));
    }
    return elements;
  }

  public boolean isPresent() {
    return !node.isMissingNode() && !node.isNull() && !"".equals(node.textValue());
  }

  public boolean isObject() {
    return node.isObject();
  }

  public boolean isScalar() {
    return isPresent() && node.isValueNode();
  }

  public boolean isNumber() {
    return node.isNumber();
  }

  public <T> Optional<T> map(Function<LocatedJsonValue, T> reader) {
    return isPresent() ? Optional.of(reader.apply(this)) : Optional.empty();
  }

  /** Returns this value, or throws if it is absent. */
  public LocatedJsonValue required() {
    if (!isPresent()) {
      throw error("a value is required");
    }
    return this;
  }

  /** A string, or a number as it is written. */
  public String text() {
    required();
    if (node.isContainerNode()) {
      throw error("expected text, but found " + describe());
    }
    return node.asText();
  }

  /** A finite number. A string may name its unit. */
  public double number(MeasurementUnit unit) {
    double value =
        node.isNumber() ? node.doubleValue() : NumberParser.DECIMAL_POINT.parse(text(), unit, this);
    if (!Double.isFinite(value)) {
      throw error(describe() + " is not a finite number");
    }
    return value;
  }

  public double number(MeasurementUnit unit, double ifAbsent) {
    return isPresent() ? number(unit) : ifAbsent;
  }

  /** A whole number, exact even beyond 2^53. */
  public long wholeNumber() {
    if (node.isIntegralNumber() && node.canConvertToLong()) {
      return node.longValue();
    }
    if (node.isTextual() && node.textValue().matches("-?\\d{1,19}")) {
      BigInteger exact = new BigInteger(node.textValue());
      if (exact.bitLength() < Long.SIZE) {
        return exact.longValue();
      }
    }
    double value = number(MeasurementUnit.NONE);
    if (value != Math.rint(value) || Math.abs(value) >= 0x1p63) {
      throw error(describe() + " is not a whole number of at most 63 bits");
    }
    return (long) value;
  }

  public int integer() {
    long value = wholeNumber();
    if (value != (int) value) {
      throw error(value + " is out of range");
    }
    return (int) value;
  }

  public boolean flag(boolean ifAbsent) {
    return isPresent() ? TextNormalizer.parseBoolean(text(), this) : ifAbsent;
  }

  private void requireObject() {
    if (!node.isObject()) {
      throw error("expected an object, but found " + describe());
    }
  }

  private String describe() {
    if (node.isContainerNode()) {
      return node.isArray() ? "a list" : "an object";
    }
    return isPresent() ? InputLocation.quote(node.asText()) : "nothing";
  }
}
