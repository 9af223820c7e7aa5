package io.interlock.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.stream.Stream;

/** What one command line printed, and its exit status. */
public record CommandResult(int status, String out, String err) {
  /** Runs {@code interlock} in this JVM. */
  public static CommandResult of(Object... args) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Arrays.stream(args).map(Object::toString).toArray(String[]::new);
    int status = Main.run(new PrintWriter(out), new PrintWriter(err), words);
    return new CommandResult(status, out.toString(), err.toString());
  }

  /** Verifies the recording that the flags name: it holds records, and none replays differently. */
  public static JsonNode assertReplays(Object... flags) {
    JsonNode replay =
        of(Stream.concat(Stream.of("replay", "--verify", "--json"), Arrays.stream(flags)).toArray())
            .json();
    assertThat(replay.get("records").asLong()).isPositive();
    assertThat(replay.get("differences").asLong()).isZero();
    return replay;
  }

  /** The one JSON object of a command that succeeded. */
  public JsonNode json() {
    assertThat(status).as(err).isZero();
    try {
      return new ObjectMapper()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .readTree(out);
    } catch (JsonProcessingException e) {
      throw new AssertionError("standard output is not one JSON object: " + out, e);
    }
  }
}
