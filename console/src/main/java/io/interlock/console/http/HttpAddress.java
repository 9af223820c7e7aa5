package io.interlock.console.http;

import io.interlock.schemas.BadInputException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A host and a port, as {@code --http} takes them. An IPv6 host keeps its brackets. */
public record HttpAddress(String host, int port) {
  /** Where {@code run} and {@code demo} listen, and the other commands call, unless told. */
  public static final HttpAddress DEFAULT = new HttpAddress("127.0.0.1", 8780);

  private static final Pattern FORM =
      Pattern.compile("(?:http://)?(?:(\\[[0-9a-fA-F:.]+]|[\\w.-]*):)?(\\d{1,5})/?");
  private static final int MAX_PORT = 65_535;

  /** With no host, it means loopback. */
  public static HttpAddress parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches() || Integer.parseInt(parts.group(2)) > MAX_PORT) {
      throw new BadInputException("--http " + text + " is not HOST:PORT, such as " + DEFAULT);
    }
    String host = parts.group(1);
    return new HttpAddress(
        host == null || host.isEmpty() ? DEFAULT.host : host, Integer.parseInt(parts.group(2)));
  }

  public String url() {
    return "http://" + this + "/";
  }

  @Override
  public String toString() {
    return host + ":" + port;
  }
}
