package io.interlock.ingest.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * A file that holds one JSON object. Its lists are read one element at a time, so a large file
 * never becomes a large tree. Comments and trailing commas are allowed; a repeated key is not.
 */
public final class JsonFileParser {
  public static final int MAX_NESTING = 64;

  private static final ObjectMapper MAPPER =
      new ObjectMapper(
          JsonFactory.builder()
              .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS, JsonReadFeature.ALLOW_YAML_COMMENTS)
              .enable(JsonReadFeature.ALLOW_TRAILING_COMMA, JsonReadFeature.ALLOW_SINGLE_QUOTES)
              .enable(JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES)
              .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
              .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
              .streamReadConstraints(
                  StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
              .build());

  /**
   * The parts of Jackson's error messages that are about its own settings, and of no use to a user.
   */
  private static final Pattern JACKSON_DETAILS =
      Pattern.compile(
          "\\s*\\((?:start marker|for \\w+ starting) at .*|, from `[^`]*`|: enable `.*",
          Pattern.DOTALL);

  private interface ParserAction<T> {
    T from(JsonParser parser) throws IOException;
  }

  private final String text;
  private final List<String> keys;

  /** Checks the syntax of the whole text. */
  public JsonFileParser(String text) {
    this.text = text;
    this.keys = parse(JsonFileParser::keysOf);
  }

  /** Whether the text opens as JSON does, after any comments. */
  public static boolean recognises(String text) {
    String first = TextNormalizer.firstLine(text);
    return first.startsWith("{") || first.startsWith("/*") || first.matches("\\[\\s*([{\\]].*)?");
  }

  /** The values in a message: one, several in a row, or the elements of a list. */
  public static List<LocatedJsonValue> parseMessage(byte[] bytes) {
    try (JsonParser parser = MAPPER.createParser(bytes)) {
      List<LocatedJsonValue> values = new ArrayList<>();
      while (parser.nextToken() != null) {
        values.addAll(new LocatedJsonValue(MAPPER.readTree(parser), null, "", 0).elements());
      }
      return values;
    } catch (IOException e) {
      throw malformed(e);
    }
  }

  /** Turns an error from Jackson into a message for the user. */
  public static BadInputException malformed(IOException error) {
    return new BadInputException("malformed JSON: " + cause(error), error);
  }

  public boolean has(String key) {
    return keys.stream().anyMatch(own -> LocatedJsonValue.sameKey(own, key));
  }

  /** A field of the object, whole. */
  public LocatedJsonValue get(String key) {
    return parse(
        parser -> {
          JsonNode node = seek(parser, key) ? MAPPER.readTree(parser) : MissingNode.getInstance();
          return new LocatedJsonValue(node, null, key, parser.currentTokenLocation().getLineNr());
        });
  }

  /** Passes each element of a required list to the reader. */
  public void forEach(String key, Consumer<LocatedJsonValue> reader) {
    parse(
        parser -> {
          if (!seek(parser, key)) {
            throw new BadInputException("the file has no \"" + key + "\" list");
          }
          if (!parser.isExpectedStartArrayToken()) {
            throw placeOf(parser.currentTokenLocation()).error("\"" + key + "\" is not a list");
          }
          for (int index = 0; parser.nextToken() != JsonToken.END_ARRAY; index++) {
            int line = parser.currentTokenLocation().getLineNr();
            reader.accept(
                new LocatedJsonValue(MAPPER.readTree(parser), null, key + "[" + index + "]", line));
          }
          return key;
        });
  }

  private static List<String> keysOf(JsonParser parser) throws IOException {
    if (parser.nextToken() != JsonToken.START_OBJECT) {
      throw placeOf(parser.currentTokenLocation())
          .error("expected a JSON object, such as {\"switches\": [...]} or {\"flows\": [...]}");
    }
    List<String> keys = new ArrayList<>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      keys.add(parser.currentName());
      parser.nextToken();
      parser.skipChildren();
    }
    if (parser.nextToken() != null) {
      throw placeOf(parser.currentTokenLocation()).error("more follows the end of the object");
    }
    return keys;
  }

  private static boolean seek(JsonParser parser, String key) throws IOException {
    parser.nextToken();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      boolean found = LocatedJsonValue.sameKey(parser.currentName(), key);
      parser.nextToken();
      if (found) {
        return true;
      }
      parser.skipChildren();
    }
    return false;
  }

  private <T> T parse(ParserAction<T> action) {
    try (JsonParser parser = MAPPER.createParser(text)) {
      try {
        return action.from(parser);
      } catch (JsonProcessingException e) {
        JsonLocation location =
            e.getLocation() == null ? parser.currentLocation() : e.getLocation();
        throw placeOf(location).error("malformed JSON: " + cause(e));
      }
    } catch (IOException e) {
      throw malformed(e);
    }
  }

  private static InputLocation placeOf(JsonLocation location) {
    return () -> "line " + location.getLineNr() + ", column " + location.getColumnNr();
  }

  private static String cause(IOException error) {
    String message =
        error instanceof JsonProcessingException json
            ? json.getOriginalMessage()
            : String.valueOf(error.getMessage());
    return JACKSON_DETAILS.matcher(message).replaceAll("").replaceAll("\\p{Cc}", " ");
  }
}
