package io.interlock.ingest.text;

import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import javax.xml.XMLConstants;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Parses XML and keeps line numbers. It reads no DTD, so it neither fetches nor expands any entity.
 */
public final class XmlParser {
  private record OpenElement(
      String name, StringBuilder text, List<MarkupElement> children, int line) {}

  private final XMLStreamReader reader;
  private final Predicate<MarkupElement> keep;
  private final Deque<OpenElement> open = new ArrayDeque<>();
  private int kept;

  private XmlParser(XMLStreamReader reader, Predicate<MarkupElement> keep) {
    this.reader = reader;
    this.keep = keep;
  }

  public static boolean recognises(String text) {
    return TextNormalizer.firstLine(text).startsWith("<");
  }

  /**
   * The root element.
   *
   * @param keep sees each element as it closes; those that it refuses take no memory
   */
  public static MarkupElement parse(String text, Predicate<MarkupElement> keep) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    try {
      return new XmlParser(
              factory.createXMLStreamReader(new StringReader(withoutProlog(text))), keep)
          .root();
    } catch (XMLStreamException e) {
      String cause = String.valueOf(e.getMessage()).replaceFirst("(?s).*?Message: ", "");
      throw InputLocation.line(
              e.getLocation() == null ? 1 : Math.max(1, e.getLocation().getLineNumber()))
          .error("malformed XML: " + cause.replaceAll("\\p{Cc}", " "));
    }
  }

  /**
   * Blanks out the XML declaration and the DTD, and keeps line numbers as they are. The declaration
   * is no longer needed once the text is decoded, and would be an error after a blank line.
   */
  private static String withoutProlog(String text) {
    StringBuilder body = new StringBuilder(text);
    int declaration = text.indexOf("<?xml ");
    if (declaration >= 0 && text.substring(0, declaration).isBlank()) {
      blank(body, declaration, text.indexOf('>', declaration));
    }
    int dtd = text.indexOf("<!DOCTYPE");
    if (dtd >= 0) {
      int end = text.indexOf('>', dtd);
      int subset = text.indexOf('[', dtd);
      if (subset >= 0 && subset < end) {
        throw TextFileDecoder.placeOf(text, dtd)
            .error("a DOCTYPE that declares entities is not read");
      }
      blank(body, dtd, end);
    }
    return body.toString();
  }

  private static void blank(StringBuilder text, int first, int last) {
    for (int index = first; index <= last; index++) {
      if (text.charAt(index) != '\n') {
        text.setCharAt(index, ' ');
      }
    }
  }

  private MarkupElement root() throws XMLStreamException {
    OpenElement document = new OpenElement("", new StringBuilder(), new ArrayList<>(), 1);
    open.push(document);
    while (reader.hasNext()) {
      reader.next();
      if (reader.isStartElement()) {
        start();
      } else if (reader.isEndElement()) {
        end();
      } else if (reader.isCharacters() && !(top().text().isEmpty() && reader.isWhiteSpace())) {
        top().text().append(reader.getText());
      }
    }
    return document.children().get(0);
  }

  private void start() {
    int line = reader.getLocation().getLineNumber();
    List<MarkupElement> attributes = new ArrayList<>();
    for (int index = 0; index < reader.getAttributeCount(); index++) {
      String value = TextNormalizer.trim(reader.getAttributeValue(index));
      attributes.add(
          new MarkupElement(reader.getAttributeLocalName(index), value, List.of(), line));
    }
    kept += 1 + attributes.size();
    MarkupElement.requireWithinLimits(open.size(), kept, InputLocation.line(line));
    String name = reader.getLocalName();
    open.push(
        new OpenElement(
            name.substring(name.indexOf(':') + 1), new StringBuilder(), attributes, line));
  }

  private void end() {
    OpenElement closed = open.pop();
    String text = TextNormalizer.trim(closed.text().toString());
    MarkupElement element =
        new MarkupElement(closed.name(), text, closed.children(), closed.line());
    if (open.size() == 1 || keep.test(element)) {
      top().children().add(element);
    } else {
      kept -= size(element);
    }
  }

  private OpenElement top() {
    return Objects.requireNonNull(open.peek());
  }

  private static int size(MarkupElement element) {
    return 1 + element.children().stream().mapToInt(XmlParser::size).sum();
  }
}
