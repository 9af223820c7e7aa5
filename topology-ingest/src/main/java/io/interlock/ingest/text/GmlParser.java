package io.interlock.ingest.text;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.text.StringEscapeUtils;

/**
 * Parses the Graph Modelling Language, in which each key has a number, a string or a bracketed list
 * of further keys.
 */
public final class GmlParser {
  private static final Pattern GRAPH = Pattern.compile("(?im)(^|\\s)graph\\s{0,99}\\[");
  private static final Pattern KEY = Pattern.compile("[\\p{L}_][\\p{L}\\d_.-]*");

  private final String text;
  private int at;
  private int line = 1;
  private int count;

  private GmlParser(String text) {
    this.text = text;
  }

  public static boolean recognises(String text) {
    return GRAPH.matcher(text).region(0, Math.min(text.length(), 4096)).find();
  }

  /** The whole file, as the children of one element. */
  public static MarkupElement parse(String text) {
    return new MarkupElement("file", "", new GmlParser(text).list(0, 1), 1);
  }

  private List<MarkupElement> list(int depth, int openedAt) {
    List<MarkupElement> elements = new ArrayList<>();
    while (skipSpace()) {
      if (text.charAt(at) == ']' && depth > 0) {
        at++;
        return elements;
      }
      elements.add(element(depth));
    }
    if (depth > 0) {
      throw InputLocation.line(openedAt).error("the file ends before this [ is closed");
    }
    return elements;
  }

  private MarkupElement element(int depth) {
    int start = line;
    MarkupElement.requireWithinLimits(depth, ++count, InputLocation.line(start));
    String key = word();
    if (!KEY.matcher(key).matches()) {
      throw InputLocation.line(start)
          .error("expected a key, but found " + InputLocation.quote(key));
    }
    if (!skipSpace() || text.charAt(at) == ']') {
      throw InputLocation.line(start).error(InputLocation.quote(key) + " has no value");
    }
    if (text.charAt(at) == '[') {
      at++;
      return new MarkupElement(key, "", list(depth + 1, start), start);
    }
    return new MarkupElement(key, text.charAt(at) == '"' ? string() : word(), List.of(), start);
  }

  private String word() {
    int start = at;
    do {
      at++;
    } while (at < text.length()
        && !TextNormalizer.isSpace(text.charAt(at))
        && "[]\"".indexOf(text.charAt(at)) < 0);
    return text.substring(start, at);
  }

  private String string() {
    int end = text.indexOf('"', at + 1);
    if (end < 0) {
      throw InputLocation.line(line).error("a string is not closed");
    }
    String raw = text.substring(at + 1, end);
    line += (int) raw.chars().filter(c -> c == '\n').count();
    at = end + 1;
    try {
      return TextNormalizer.trim(raw.indexOf('&') < 0 ? raw : StringEscapeUtils.unescapeHtml4(raw));
    } catch (IllegalArgumentException e) {
      throw InputLocation.line(line)
          .error(InputLocation.quote(raw) + " names a character that does not exist");
    }
  }

  /** Skips space and comments, and returns whether any text is left. */
  private boolean skipSpace() {
    boolean inComment = false;
    for (; at < text.length(); at++) {
      char c = text.charAt(at);
      inComment = c == '#' || (inComment && c != '\n');
      if (!inComment && !TextNormalizer.isSpace(c)) {
        return true;
      }
      line += c == '\n' ? 1 : 0;
    }
    return false;
  }
}
