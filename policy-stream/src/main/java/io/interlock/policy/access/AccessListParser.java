package io.interlock.policy.access;

import io.interlock.records.AccessAction;
import io.interlock.records.AccessRule;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.AccessTableConventions;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads access lists. Each line is a rule in one of two forms, and {@code #} starts a comment.
 *
 * <pre>
 * ACTION PROTOCOL [from PREFIX [port PORTS]] [to PREFIX [port PORTS]]
 * &#64;PREFIX PREFIX LOW : HIGH LOW : HIGH 0xPROTOCOL/0xMASK [0xFLAGS/0xMASK] [ACTION]
 * </pre>
 */
public final class AccessListParser {
  private static final Pattern SPACE = Pattern.compile("[\\s\\p{Z}\\p{Cf}]+");
  private static final Pattern RANGE_MARK = Pattern.compile(" ?[:\\p{Pd}] ?");
  private static final Pattern MASKED =
      Pattern.compile("0x(\\p{XDigit}{1,4})/0x(\\p{XDigit}{1,4})");
  private static final Map<String, Integer> PROTOCOLS =
      Map.of("icmp", 1, "igmp", 2, "tcp", 6, "udp", 17, "gre", 47, "esp", 50, "ospf", 89);

  /** A rule and the number of its line, from 1. */
  public record NumberedRule(int number, AccessRule rule) {}

  private final @Nullable String defaultAction;
  private int rulesWithFlags;

  private AccessListParser(@Nullable String defaultAction) {
    this.defaultAction = defaultAction;
  }

  /**
   * The rules, with addresses in one canonical form.
   *
   * @param defaultAction for ClassBench lines that state none, such as "deny" or "class 46"
   * @throws BadInputException naming the first line that is wrong
   */
  public static List<NumberedRule> parse(
      String text, @Nullable String defaultAction, Consumer<String> notices) {
    AccessListParser reader = new AccessListParser(defaultAction);
    List<NumberedRule> rules = new ArrayList<>();
    Iterator<String> lines = text.lines().map(AccessListParser::normalize).iterator();
    for (int number = 1; lines.hasNext(); number++) {
      String line = lines.next();
      if (line.isEmpty()) {
        continue;
      }
      try {
        if (rules.size() == AccessTableConventions.MAX_ENTRIES) {
          throw new BadInputException("a list holds at most " + rules.size() + " rules");
        }
        rules.add(new NumberedRule(number, AccessListExpander.checked(reader.rule(line))));
      } catch (BadInputException e) {
        throw new BadInputException("line " + number + ": " + e.reason(), e);
      }
    }
    if (reader.rulesWithFlags > 0) {
      notices.accept("the flags column of " + reader.rulesWithFlags + " rules is ignored");
    }
    return rules;
  }

  private static String normalize(String line) {
    int comment = line.indexOf('#');
    String code = comment < 0 ? line : line.substring(0, comment);
    return SPACE.matcher(code).replaceAll(" ").strip().toLowerCase(Locale.ROOT);
  }

  private AccessRule rule(String line) {
    boolean classBench = line.startsWith("@");
    String joined = RANGE_MARK.matcher(line.substring(classBench ? 1 : 0)).replaceAll("-");
    AccessRuleTokenizer words = new AccessRuleTokenizer(joined);
    AccessRule.Builder rule = AccessRule.newBuilder();
    if (classBench) {
      readClassBench(words, rule);
    } else {
      readNative(words, rule);
    }
    words.requireEnd();
    return rule.build();
  }

  private void readClassBench(AccessRuleTokenizer words, AccessRule.Builder rule) {
    rule.setSource(words.next("a source prefix"));
    rule.setDestination(words.next("a destination prefix"));
    int[] source = ports(words);
    int[] destination = ports(words);
    rule.setSourcePortLow(source[0]).setSourcePortHigh(source[1]);
    rule.setDestinationPortLow(destination[0]).setDestinationPortHigh(destination[1]);
    String word = words.next("a protocol such as 0x06/0xFF");
    Matcher protocol = MASKED.matcher(word);
    int mask = protocol.matches() ? Integer.parseInt(protocol.group(2), 16) : -1;
    if (mask != 0 && mask != 0xFF) {
      throw AccessRuleTokenizer.unexpected(
          word, "a protocol such as 0x06/0xFF, or 0x00/0x00 for any");
    }
    rule.setProtocol(mask == 0 ? null : Integer.parseInt(protocol.group(1), 16));
    rulesWithFlags += words.skip(MASKED) ? 1 : 0;
    if (words.hasNext()) {
      readAction(words, rule);
    } else if (defaultAction == null) {
      throw new BadInputException("the rule has no action; end it with one, or give --action");
    } else {
      AccessRuleTokenizer fallback = new AccessRuleTokenizer(normalize(defaultAction));
      readAction(fallback, rule);
      fallback.requireEnd();
    }
  }

  private static void readNative(AccessRuleTokenizer words, AccessRule.Builder rule) {
    readAction(words, rule);
    String expected = "a protocol (any, tcp, udp, icmp or a number)";
    String protocol = words.next(expected);
    if (PROTOCOLS.containsKey(protocol)) {
      rule.setProtocol(PROTOCOLS.get(protocol));
    } else if (!protocol.equals("any") && !protocol.equals("ip")) {
      rule.setProtocol(AccessRuleTokenizer.number(protocol, expected));
    }
    if (words.skip("from")) {
      rule.setSource(address(words));
      if (words.skip("port")) {
        int[] ports = ports(words);
        rule.setSourcePortLow(ports[0]).setSourcePortHigh(ports[1]);
      }
    }
    if (words.skip("to")) {
      rule.setDestination(address(words));
      if (words.skip("port")) {
        int[] ports = ports(words);
        rule.setDestinationPortLow(ports[0]).setDestinationPortHigh(ports[1]);
      }
    }
    if (AccessListExpander.matchesNothing(rule.build())) {
      throw new BadInputException("only tcp and udp have ports");
    }
  }

  private static void readAction(AccessRuleTokenizer words, AccessRule.Builder rule) {
    String expected = "an action (permit, deny or class N)";
    String action = words.next(expected);
    switch (action) {
      case "permit" -> rule.setAction(AccessAction.PERMIT);
      case "deny" -> rule.setAction(AccessAction.DENY);
      case "class" ->
          rule.setAction(AccessAction.SET_CLASS)
              .setDscp(AccessRuleTokenizer.number(words.next("a DSCP"), "a DSCP"));
      default -> throw AccessRuleTokenizer.unexpected(action, expected);
    }
  }

  private static String address(AccessRuleTokenizer words) {
    String word = words.next("an IPv4 prefix, or any");
    return word.equals("any") ? "0.0.0.0/0" : word;
  }

  private static int[] ports(AccessRuleTokenizer words) {
    String expected = "a port or a range of ports";
    String word = words.next(expected);
    int mark = word.indexOf('-', 1);
    return new int[] {
      AccessRuleTokenizer.number(mark < 0 ? word : word.substring(0, mark), expected),
      AccessRuleTokenizer.number(word.substring(mark + 1), expected)
    };
  }
}
