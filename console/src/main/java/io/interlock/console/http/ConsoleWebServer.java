package io.interlock.console.http;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.javalin.Javalin;
import io.javalin.config.JavalinConfig;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import io.javalin.json.JavalinJackson;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ServerSocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/**
 * A process's HTTP server. It listens before there is anything to show, so that a taken port is
 * found out at once and a probe is told that the process is starting.
 */
public final class ConsoleWebServer implements AutoCloseable {
  /** The name under which a data folder keeps the address, for the other commands to find. */
  public static final String ADDRESS_FILE = "http";

  private static final int MAX_THREADS = 32;

  private final ServerSocketChannel channel;
  private final HttpAddress address;
  private final HttpAccessGuard guard;
  private final CompletableFuture<Javalin> server;
  private volatile @Nullable WebServerBackend backend;

  public ConsoleWebServer(ServerSocketChannel channel, String host, Optional<String> token) {
    this.channel = channel;
    boolean anyHost = channel.socket().getInetAddress().isAnyLocalAddress();
    address =
        new HttpAddress(
            anyHost ? HttpAddress.DEFAULT.host() : host, channel.socket().getLocalPort());
    guard = new HttpAccessGuard(host, token);
    server =
        CompletableFuture.supplyAsync(
            () -> Javalin.start(this::configure), task -> new Thread(task, "http-start").start());
  }

  /** Where it can be reached from this machine. */
  public HttpAddress address() {
    return address;
  }

  /** Starts answering from these components. Call {@link #detach} before their broker stops. */
  public void attach(StartedPipelineStages running) {
    backend = new WebServerBackend(running);
    server.join();
  }

  public void detach() {
    WebServerBackend attached = backend;
    backend = null;
    if (attached != null) {
      attached.close();
    }
  }

  private void configure(JavalinConfig config) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.prefer405over404 = true;
    QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 2);
    threads.setName("http");
    threads.setDaemon(true);
    threads.setStopTimeout(500);
    config.jetty.threadPool = threads;
    config.jetty.addConnector(this::connector);
    config.jsonMapper(
        new JavalinJackson(
            new ObjectMapper().setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL), false));
    config.staticFiles.add("/io/interlock/console/web");
    config.staticFiles.enableWebjars();
    route(config.routes);
  }

  private Connector connector(Server jetty, HttpConfiguration http) {
    ServerConnector connector = new ServerConnector(jetty, 1, 1, new HttpConnectionFactory(http));
    try {
      connector.open(channel);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return connector;
  }

  private void route(RoutesConfig routes) {
    routes.before(guard::checkHostAndOrigin);
    routes.exception(Exception.class, HttpErrorResponses::respond);
    routes.exception(HttpResponseException.class, HttpErrorResponses::respond);
    routes.get("/health", this::readiness);
    routes.get("/health/live", request -> request.json(Map.of("status", "live")));
    routes.get(
        "/metrics",
        guarded(
            request ->
                request
                    .contentType("text/plain; version=0.0.4; charset=utf-8")
                    .result(backend().metrics().getBytes(StandardCharsets.UTF_8))));
    HttpApiRoutes api = new HttpApiRoutes(() -> backend().console());
    api.queries()
        .forEach(
            (path, query) ->
                routes.get(path, guarded(request -> request.json(query.apply(request)))));
    api.commands()
        .forEach(
            (path, command) ->
                routes.post(
                    path,
                    guarded(
                        request ->
                            request.json(command.apply(request, new JsonRequestBody(request))))));
  }

  private Handler guarded(Handler handler) {
    return request -> {
      guard.authorize(request);
      handler.handle(request);
    };
  }

  private void readiness(Context request) {
    WebServerBackend attached = backend;
    Map<String, Boolean> checks = attached == null ? Map.of("started", false) : attached.health();
    boolean ready = !checks.containsValue(false);
    Map<String, Object> body =
        new TreeMap<>(Map.of("status", ready ? "ready" : "not ready", "checks", checks));
    Map<String, String> stalls = attached == null ? Map.of() : attached.stalls();
    if (!stalls.isEmpty()) {
      body.put("stalled", stalls);
    }
    request.status(ready ? HttpStatus.OK : HttpStatus.SERVICE_UNAVAILABLE).json(body);
  }

  private WebServerBackend backend() {
    return Optional.ofNullable(backend)
        .orElseThrow(
            () ->
                HttpErrorResponses.of(
                    HttpStatus.SERVICE_UNAVAILABLE, "Interlock is starting or stopping"));
  }

  @Override
  public void close() {
    detach();
    try (channel) {
      server.join().stop();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
