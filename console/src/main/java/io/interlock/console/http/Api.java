package io.interlock.console.http;

import io.interlock.console.api.DrainPreview;
import io.interlock.console.api.FlowPage;
import io.interlock.console.api.NetworkMap;
import io.interlock.console.api.Status;
import io.interlock.console.api.SwitchRow;
import io.interlock.console.api.UpdateDetail;
import io.interlock.console.api.UpdateSummary;
import io.interlock.console.monitor.Loading;
import io.interlock.console.monitor.WatchedNetwork;
import io.interlock.records.Approval;
import io.interlock.records.Drain;
import io.interlock.records.LinkEvent;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.Slowdown;
import io.interlock.records.Suspension;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.BadInputException;
import io.interlock.te.Drains;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Semaphore;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The routes under {@code /api}, which {@code openapi.yaml} describes. */
final class Api {
  private static final String NETWORK = "/api/networks/{network}";
  private static final long DEFAULT_PAGE = 100;
  private static final long MOST_PAGE = 10_000;

  private final Supplier<Backend.Console> console;

  /** A preview runs the solver, which several at once would take from the planner. */
  private final Semaphore previewing = new Semaphore(1);

  Api(Supplier<Backend.Console> console) {
    this.console = console;
  }

  /** The answers to GET, by path. */
  Map<String, Function<Context, Object>> queries() {
    Map<String, Function<Context, Object>> routes = new LinkedHashMap<>();
    routes.put("/api", request -> index());
    routes.put(
        "/api/dead-letters",
        request -> Map.of("deadLetters", console.get().monitor().deadLetters()));
    routes.put(NETWORK, request -> Status.of(network(request)));
    routes.put(NETWORK + "/map", this::map);
    routes.put(NETWORK + "/flows", this::flows);
    routes.put(
        NETWORK + "/switches",
        request -> Map.of("switches", SwitchRow.of(network(request).scheduler())));
    routes.put(NETWORK + "/events", request -> Map.of("events", network(request).events()));
    routes.put(NETWORK + "/updates", this::updates);
    routes.put(NETWORK + "/updates/{update}", this::update);
    return routes;
  }

  /** The answers to POST, by path. */
  Map<String, BiFunction<Context, Body, Object>> commands() {
    Map<String, BiFunction<Context, Body, Object>> routes = new LinkedHashMap<>();
    routes.put(NETWORK + "/pause", command(body -> new Suspension(true)));
    routes.put(NETWORK + "/resume", command(body -> new Suspension(false)));
    routes.put(NETWORK + "/mode", command(body -> new ModeChange(mode(body.text("mode")))));
    routes.put(NETWORK + "/approve", command(body -> new Approval(body.whole("update"))));
    routes.put(NETWORK + "/drain", command(body -> drain(body, true)));
    routes.put(NETWORK + "/drain/preview", (request, body) -> preview(request, body, true));
    routes.put(NETWORK + "/undrain", command(body -> drain(body, false)));
    routes.put(NETWORK + "/undrain/preview", (request, body) -> preview(request, body, false));
    routes.put(NETWORK + "/fail", command(body -> linkEvent(body, false)));
    routes.put(NETWORK + "/mend", command(body -> linkEvent(body, true)));
    routes.put(
        NETWORK + "/slow",
        command(body -> new Slowdown(body.text("switch"), body.number("factor"))));
    return routes;
  }

  private Object index() {
    Backend.Console running = console.get();
    return new TreeMap<>(
        Map.of("networks", running.monitor().networks().keySet(), "emulated", running.emulated()));
  }

  private Object map(Context request) {
    WatchedNetwork network = network(request);
    Drains drains =
        past(request)
            .map(report -> network.drainsAt(report.getStartedMs()))
            .orElseGet(network::drains);
    NetworkMap map = NetworkMap.of(loading(request), drains);
    return past(request).isPresent() ? map : map.with(network.streams());
  }

  private Object flows(Context request) {
    List<String> via = request.queryParams("via");
    if (via.size() > 2) {
      throw new BadInputException("via names one switch, or the two ends of a link");
    }
    String text = Objects.requireNonNullElse(request.queryParam("q"), "");
    long limit = Math.min(MOST_PAGE, whole(request, "limit", DEFAULT_PAGE));
    return FlowPage.of(
        loading(request), new FlowPage.Filter(text, via, whole(request, "offset", 0), limit));
  }

  private Object updates(Context request) {
    long sinceMs = whole(request, "sinceMs", 0);
    return Map.of(
        "updates",
        network(request).reports().stream()
            .filter(report -> report.getEndedMs() >= sinceMs)
            .map(UpdateSummary::of)
            .toList());
  }

  private Object update(Context request) {
    long number = whole("update", request.pathParam("update"));
    return UpdateDetail.of(network(request), number)
        .orElseThrow(() -> notRecorded("update " + number));
  }

  /** The routing update whose outcome is asked for, unless the present is. */
  private Optional<UpdateReport> past(Context request) {
    return Optional.ofNullable(request.queryParam("update"))
        .map(
            update ->
                network(request)
                    .report(whole("update", update))
                    .filter(WatchedNetwork::isRouting)
                    .orElseThrow(() -> notRecorded("routing update " + update)));
  }

  private Loading loading(Context request) {
    WatchedNetwork network = network(request);
    Optional<UpdateReport> past = past(request);
    if (past.isPresent()) {
      return network.after(past.get()).orElseThrow(() -> notRecorded("the routing of that time"));
    }
    return switch (Objects.requireNonNullElse(request.queryParam("routes"), "installed")) {
      case "installed" -> network.installed();
      case "planned" -> network.planned();
      default -> throw new BadInputException("routes must be installed or planned");
    };
  }

  private BiFunction<Context, Body, Object> command(Function<Body, Object> action) {
    return (request, body) ->
        Map.of(
            "done",
            console
                .get()
                .desk()
                .command(network(request).name(), body.sender(), body.read(action)));
  }

  private Object preview(Context request, Body body, boolean drained) {
    Drain drain = body.read(fields -> drain(fields, drained));
    if (!previewing.tryAcquire()) {
      throw Problem.of(HttpStatus.TOO_MANY_REQUESTS, "another preview is being worked out");
    }
    try {
      return DrainPreview.of(drain, network(request), console.get().planner());
    } finally {
      previewing.release();
    }
  }

  private WatchedNetwork network(Context request) {
    String name = request.pathParam("network");
    return Optional.ofNullable(console.get().monitor().networks().get(name))
        .orElseThrow(
            () -> Problem.of(HttpStatus.NOT_FOUND, "no network named " + name + " has a topology"));
  }

  private static Drain drain(Body body, boolean drained) {
    return new Drain(
        body.text("switch"),
        body.optionalText("to").orElse(null),
        drained,
        drained && body.flag("force"));
  }

  private static LinkEvent linkEvent(Body body, boolean up) {
    return LinkEvent.newBuilder()
        .setFrom(body.text("switch"))
        .setTo(body.text("to"))
        .setUp(up)
        .setTimeMs(System.currentTimeMillis())
        .build();
  }

  private static Mode mode(String name) {
    return Stream.of(Mode.values())
        .filter(mode -> mode.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(() -> new BadInputException("the mode must be automatic, approval or shadow"));
  }

  private static long whole(Context request, String name, long otherwise) {
    String text = request.queryParam(name);
    return text == null ? otherwise : whole(name, text);
  }

  private static long whole(String name, String text) {
    if (!text.matches("\\d{1,18}")) {
      throw new BadInputException(name + " must be a whole number, 0 or more");
    }
    return Long.parseLong(text);
  }

  private static HttpResponseException notRecorded(String what) {
    return Problem.of(HttpStatus.NOT_FOUND, what + " is not in the recorded history");
  }
}
