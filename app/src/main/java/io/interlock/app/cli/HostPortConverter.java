package io.interlock.app.cli;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads {@code HOST:PORT}. A port alone is on loopback, and an IPv6 host goes in brackets. */
public final class HostPortConverter implements ITypeConverter<InetSocketAddress> {
  private static final Pattern ADDRESS = Pattern.compile("(?:(.*):)?(\\d{1,5})");

  @Override
  public InetSocketAddress convert(String text) {
    Matcher parts = ADDRESS.matcher(text);
    int port = parts.matches() ? Integer.parseInt(parts.group(2)) : 0;
    if (port < 1 || port > 0xFFFF) {
      throw new TypeConversionException(
          "\"" + text + "\" is not HOST:PORT, such as 127.0.0.1:6653");
    }
    try {
      return new InetSocketAddress(InetAddress.getByName(parts.group(1)), port);
    } catch (UnknownHostException e) {
      throw new TypeConversionException("the host \"" + parts.group(1) + "\" is unknown");
    }
  }
}
