package io.interlock.policy.program;

import io.interlock.policy.program.language.ProgramPacketHeaders;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;

/** Writes programs that have no errors, and packets that fall on the edges of their tests. */
final class RandomPacketPrograms {
  static final String LINKS = "s0-s1 s1-s2 s2-s3 s3-s4 s4-s5 s5-s6 s6-s1 s2-s5:20 s6-s7";
  static final List<String> VERDICTS = List.of("GOOD", "BAD", "ODD");

  private static final List<String> PREFIXES =
      List.of("10.0.0.0/8", "10.0.1.0/24", "10.0.1.64/26", "10.0.1.77", "10.2.0.0/15", "0.0.0.0/0");
  private static final List<String> ADDRESSES =
      List.of(
          "10.0.1.77",
          "10.0.1.76",
          "10.0.1.128",
          "10.0.1.63",
          "10.3.255.255",
          "10.4.0.0",
          "9.1.1.1");
  private static final List<Integer> NUMBERS = List.of(0, 6, 17, 22, 63, 80, 1023, 1024, 65535);

  private final Random random;
  private final boolean forNetwork;
  private final StringBuilder text = new StringBuilder();

  private RandomPacketPrograms(Random random, boolean forNetwork) {
    this.random = random;
    this.forNetwork = forNetwork;
  }

  /** A program for the network of {@link #LINKS}, or else for one switch. */
  static String write(Random random, boolean forNetwork) {
    RandomPacketPrograms writer = new RandomPacketPrograms(random, forNetwork);
    writer.program();
    return writer.text.toString();
  }

  static ProgramPacketHeaders packet(Random random) {
    RandomPacketPrograms draw = new RandomPacketPrograms(random, false);
    Supplier<Integer> port = () -> Math.floorMod(draw.pick(NUMBERS) + random.nextInt(3) - 1, 65536);
    return ProgramPacketHeaders.parse(
        "srcIP=%s,dstIP=%s,proto=%s,srcPort=%s,dstPort=%s,dscp=%s"
            .formatted(
                draw.pick(ADDRESSES),
                draw.pick(ADDRESSES),
                draw.pick(List.of(6, 17, 1)),
                port.get(),
                port.get(),
                random.nextInt(64)));
  }

  private void program() {
    line(0, "site = {10.0.1.0/24: %s, 10.0.1.64/26: %s, 10.0.0.0/8: %s}", node(), node(), node());
    line(0, "pairs = {(%s, 80): 1, (10.0.1.0/25, %s): 2}", pick(PREFIXES), 1 + pick(NUMBERS));
    line(0, "lists = {10.0.1.0/24: [1, 22, 3], 10.0.0.0/8: [80], 0.0.0.0/0: []}");
    if (forNetwork) {
      line(0, "fw = middlebox(\"s3\", \"stateless\"); ids = middlebox(\"s6\", \"stateful\")");
      line(0, "cache = middlebox(\"s0\", \"stateless\")");
    }
    line(0, "def onPacket(pkt):");
    line(1, "n = 0; via = %s", node());
    block(1, false);
    if (forNetwork) {
      block(1, false);
    }
    line(1, "return %s", ending());
  }

  private void block(int depth, boolean inLoop) {
    for (int left = 1 + random.nextInt(2); left > 0; left--) {
      switch (random.nextInt(depth > 3 ? 4 : 9)) {
        case 0 -> line(depth, "n = (n + %s) %% 4", number());
        case 1 -> line(depth, "via = %s if %s else via", stop(), condition(1));
        case 2 -> line(depth, "if %s: return %s", condition(1), ending());
        case 3 ->
            line(
                depth,
                "if %s: %s",
                condition(0),
                inLoop ? pick(List.of("break", "continue")) : "n = 2");
        case 4 -> {
          line(
              depth,
              "for item in %s:",
              pick(List.of("lists[pkt.dstIP]", "range(2)", "[pkt.dscp, 6]")));
          line(depth + 1, "if item == %s: n = 3", pick(List.of("n", "6", "22")));
          block(depth + 1, true);
        }
        case 5 -> {
          line(depth, "i%s = 0", depth);
          line(depth, "while i%s < %s:", depth, pick(List.of("n", "2", "pkt.dscp / 24")));
          line(depth + 1, "i%s += 1", depth);
          block(depth + 1, true);
        }
        default -> arms(depth, inLoop);
      }
    }
  }

  private void arms(int depth, boolean inLoop) {
    for (String word : List.of("if " + condition(2), "elif " + condition(1), "else")) {
      if (word.startsWith("if") || random.nextBoolean()) {
        line(depth, "%s:", word);
        block(depth + 1, inLoop);
      }
    }
  }

  private String condition(int depth) {
    String sign = pick(List.of("==", "!=", "<", "<=", ">", ">="));
    return switch (random.nextInt(depth == 0 ? 7 : 10)) {
      case 0 ->
          "%s %s {%s, %s}"
              .formatted(address(), pick(List.of("in", "not in")), pick(PREFIXES), pick(PREFIXES));
      case 1 -> "%s %s %s".formatted(numberField(), sign, pick(NUMBERS));
      case 2 -> "%s in [%s, %s]".formatted(numberField(), pick(NUMBERS), pick(NUMBERS));
      case 3 -> "%s %s %s".formatted(address(), sign, pick(ADDRESSES));
      case 4 -> "n %s %s".formatted(sign, number());
      case 5 -> "22 <= %s < 1024".formatted(numberField());
      case 6 ->
          forNetwork
              ? "%s.handle(pkt) == %s"
                  .formatted(pick(List.of("fw", "ids", "cache")), pick(VERDICTS.subList(0, 2)))
              : "via == " + stop();
      case 7 -> "not (" + condition(depth - 1) + ")";
      default ->
          "(%s %s %s)"
              .formatted(condition(depth - 1), pick(List.of("and", "or")), condition(depth - 1));
    };
  }

  private String ending() {
    if (random.nextInt(6) == 0) {
      return "DROP";
    }
    if (!forNetwork) {
      return "Forward(n + " + number() + ")";
    }
    String waypoints = pick(List.of("", "via -> ", node() + " -> via -> "));
    return "%s(%s -> %s%s)"
        .formatted(random.nextInt(12) == 0 ? "any" : "opt", stop(), waypoints, stop());
  }

  private String number() {
    return pick(List.of("1", "2", "pkt.dscp / 32", "pairs.get((pkt.srcIP, pkt.dstPort), 0)"));
  }

  private String stop() {
    return random.nextBoolean() ? node() : "site[" + address() + "]";
  }

  private String node() {
    return "\"s" + random.nextInt(8) + "\"";
  }

  private String address() {
    return pick(List.of("pkt.srcIP", "pkt.dstIP"));
  }

  private String numberField() {
    return pick(List.of("pkt.proto", "pkt.srcPort", "pkt.dstPort", "pkt.dscp"));
  }

  private <T> T pick(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation's library is no dependency.
  private void line(int depth, String format, Object... values) {
    text.append("    ".repeat(depth)).append(format.formatted(values)).append('\n');
  }
}
