package io.interlock.console.replay;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.Purpose;
import io.interlock.schemas.BadInputException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Names an operation, as {@code switch:sequence}. */
public record SwitchOperationId(String switchId, long sequence) {
  private static final Pattern TEXT = Pattern.compile("(.+):(\\d{1,18})");

  static SwitchOperationId of(Operation operation) {
    return new SwitchOperationId(operation.getSwitchId(), operation.getSequence());
  }

  static SwitchOperationId of(Acknowledgement ack) {
    return new SwitchOperationId(ack.getSwitchId(), ack.getSequence());
  }

  public static SwitchOperationId parse(String text) {
    Matcher parts = TEXT.matcher(text);
    if (!parts.matches()) {
      throw new BadInputException("--why " + text + " is not SWITCH:SEQUENCE, such as Paris:17");
    }
    return new SwitchOperationId(parts.group(1), Long.parseLong(parts.group(2)));
  }

  /** What an operation is for, in a few words. */
  static String purpose(Operation operation) {
    Purpose purpose = operation.getPurpose();
    return purpose.getAction()
        + purpose.getFlow().map(flow -> " of " + flow).orElse("")
        + purpose.getPaths().stream()
            .map(path -> " " + String.join("-", path.getNodes()))
            .collect(Collectors.joining(","))
        + " (%s, update %d)".formatted(purpose.getOwner(), purpose.getUpdate());
  }

  @Override
  public String toString() {
    return switchId + ":" + sequence;
  }
}
