package io.interlock.ingest.text;

import java.util.List;
import java.util.Optional;

/**
 * An element of a parsed XML or GML file: a name with text or child elements. XML attributes are
 * children too.
 */
public record MarkupElement(String name, String text, List<MarkupElement> children, int line)
    implements InputLocation {
  private static final int MAX_NESTING = JsonFileParser.MAX_NESTING;
  private static final int MAX_COUNT = 3_000_000;

  static void requireWithinLimits(int depth, int count, InputLocation place) {
    if (depth > MAX_NESTING) {
      throw place.error("nested deeper than the limit of " + MAX_NESTING);
    }
    if (count > MAX_COUNT) {
      throw place.error("more than the limit of " + MAX_COUNT + " elements");
    }
  }

  @Override
  public String where() {
    return "line " + line;
  }

  public List<MarkupElement> all(String wanted) {
    return children.stream().filter(child -> child.name.equalsIgnoreCase(wanted)).toList();
  }

  /** The first element down this path of names. */
  public Optional<MarkupElement> find(String... path) {
    Optional<MarkupElement> found = Optional.of(this);
    for (String step : path) {
      found = found.flatMap(parent -> parent.all(step).stream().findFirst());
    }
    return found;
  }

  public MarkupElement require(String wanted) {
    return find(wanted).orElseThrow(() -> error("this " + name + " has no " + wanted));
  }
}
