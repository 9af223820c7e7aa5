package io.interlock.console.http;

import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Decides which requests are served.
 *
 * <p>With a token, the API and the metrics require it as a bearer token. No cookie is ever set, so
 * another site cannot make a browser send it. Without a token the server listens only on loopback,
 * and the remaining threat is a hostile page in the operator's own browser. Three checks keep that
 * out: the Origin header must match, a command must be JSON (which an HTML form cannot send), and
 * the Host header must name loopback or this server (against DNS rebinding).
 */
final class HttpAccessGuard {
  private static final Pattern LOOPBACK =
      Pattern.compile("(localhost|127(\\.\\d{1,3}){3}|\\[::1])", Pattern.CASE_INSENSITIVE);
  private static final String CONTENT_SECURITY_POLICY =
      "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none';"
          + " frame-ancestors 'none'";

  private final String ownHost;
  private final Optional<String> token;

  HttpAccessGuard(String ownHost, Optional<String> token) {
    this.ownHost = ownHost;
    this.token = token;
  }

  /** Sets the security headers and checks Host and Origin. Runs for every request. */
  void checkHostAndOrigin(Context request) {
    request.header("Content-Security-Policy", CONTENT_SECURITY_POLICY);
    request.header("X-Content-Type-Options", "nosniff");
    request.header("Referrer-Policy", "same-origin");
    request.header("Cache-Control", "no-cache");
    String host = Objects.requireNonNullElse(request.host(), ownHost);
    String name = host.replaceFirst(":\\d+$", "");
    if (token.isEmpty() && !LOOPBACK.matcher(name).matches() && !name.equalsIgnoreCase(ownHost)) {
      throw HttpErrorResponses.of(
          HttpStatus.FORBIDDEN, "without a token, only loopback names are served");
    }
    String origin = request.header("Origin");
    boolean reads =
        request.method().equals(HandlerType.GET) || request.method().equals(HandlerType.HEAD);
    if (!reads && origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(host)) {
      throw HttpErrorResponses.of(HttpStatus.FORBIDDEN, "requests from other origins are refused");
    }
  }

  /** Checks the token. Runs for every request that shows or changes anything of a network. */
  void authorize(Context request) {
    String given = Objects.requireNonNullElse(request.header("Authorization"), "");
    if (token.isPresent() && !MessageDigest.isEqual(bytes(given), bytes("Bearer " + token.get()))) {
      request.header("WWW-Authenticate", "Bearer");
      throw HttpErrorResponses.of(HttpStatus.UNAUTHORIZED, "the token is missing or wrong");
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
