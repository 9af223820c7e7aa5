package io.interlock.console.http;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import io.interlock.schemas.BadInputException;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;

/** The JSON object that a command comes with. A misspelt field is an error, and never a default. */
final class JsonRequestBody {
  private static final int MAX_BYTES = 16 << 10;
  private static final int MAX_NAME_CHARS = 100;
  private static final String BY = "by";
  private static final ObjectMapper STRICT =
      JsonMapper.builder()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
          .build();

  private final JsonNode fields;
  private final String address;
  private final Set<String> known = new TreeSet<>(Set.of(BY));

  JsonRequestBody(Context request) throws IOException {
    String type = Objects.requireNonNullElse(request.contentType(), "");
    if (!type.toLowerCase(Locale.ROOT).matches("application/json\\s*(;.*)?")) {
      throw HttpErrorResponses.of(
          HttpStatus.UNSUPPORTED_MEDIA_TYPE, "send Content-Type: application/json");
    }
    byte[] bytes = request.req().getInputStream().readNBytes(MAX_BYTES + 1);
    if (bytes.length > MAX_BYTES) {
      throw HttpErrorResponses.of(
          HttpStatus.CONTENT_TOO_LARGE, "a body is at most " + MAX_BYTES + " bytes");
    }
    try {
      fields = bytes.length == 0 ? STRICT.createObjectNode() : STRICT.readTree(bytes);
    } catch (JsonProcessingException e) {
      throw new BadInputException("the body is not JSON: " + e.getOriginalMessage(), e);
    }
    if (!fields.isObject()) {
      throw new BadInputException("the body is not a JSON object");
    }
    address = request.ip();
  }

  /** The name that the sender gives, which is not verified, and the sender's IP address. */
  String sender() {
    String name = optionalText(BY).orElse("the API");
    if (name.length() > MAX_NAME_CHARS) {
      throw new BadInputException("\"by\" is longer than " + MAX_NAME_CHARS + " characters");
    }
    return name + " at " + address;
  }

  String text(String name) {
    return optionalText(name).orElseThrow(() -> missing(name));
  }

  Optional<String> optionalText(String name) {
    return field(name, JsonNode::isTextual, "a string").map(JsonNode::asText);
  }

  double number(String name) {
    return field(name, JsonNode::isNumber, "a number").orElseThrow(() -> missing(name)).asDouble();
  }

  long wholeNumber(String name) {
    return field(
            name, value -> value.isIntegralNumber() && value.canConvertToLong(), "a whole number")
        .orElseThrow(() -> missing(name))
        .asLong();
  }

  boolean flag(String name) {
    return field(name, JsonNode::isBoolean, "true or false").map(JsonNode::asBoolean).orElse(false);
  }

  /** Applies the reader, and refuses the body if it has a field that was never read. */
  <T> T read(Function<JsonRequestBody, T> reader) {
    T value = reader.apply(this);
    for (Map.Entry<String, JsonNode> field : fields.properties()) {
      if (!known.contains(field.getKey())) {
        throw new BadInputException("\"" + field.getKey() + "\" is not one of the fields " + known);
      }
    }
    return value;
  }

  private Optional<JsonNode> field(String name, Predicate<JsonNode> fits, String expected) {
    known.add(name);
    Optional<JsonNode> value = Optional.ofNullable(fields.get(name)).filter(node -> !node.isNull());
    if (value.isPresent() && !fits.test(value.get())) {
      throw new BadInputException("\"" + name + "\" must be " + expected);
    }
    return value;
  }

  private static BadInputException missing(String name) {
    return new BadInputException("the body needs \"" + name + "\"");
  }
}
