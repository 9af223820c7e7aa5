package io.interlock.policy.program.network;

import io.interlock.records.Action;
import io.interlock.records.Field;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;

/**
 * Hashes the contents of rules into 63-bit identifiers. Equal contents get equal identifiers, and
 * collisions are negligible.
 */
final class RuleContentHasher {
  private final MessageDigest digest;

  RuleContentHasher() {
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java runtime has SHA-256", e);
    }
  }

  RuleContentHasher add(long number) {
    digest.update(ByteBuffer.allocate(Long.BYTES).putLong(number).array());
    return this;
  }

  RuleContentHasher add(String text) {
    add(text.length());
    digest.update(text.getBytes(StandardCharsets.UTF_8));
    return this;
  }

  RuleContentHasher add(List<Action> actions) {
    add(actions.size());
    for (Action action : actions) {
      add(action.getKind().name() + action.getField().map(Field::name).orElse(""));
      add(action.getValue());
    }
    return this;
  }

  /**
   * The hash of everything added since the last call. It is never 0, which means that a packet has
   * no metadata.
   */
  long finish() {
    return ByteBuffer.wrap(digest.digest()).getLong() >>> 1 | 1;
  }
}
