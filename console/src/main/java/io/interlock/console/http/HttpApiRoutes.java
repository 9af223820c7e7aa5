package io.interlock.console.http;

import io.interlock.console.api.DrainPreview;
import io.interlock.console.api.FinishedUpdateSummary;
import io.interlock.console.api.FlowListPage;
import io.interlock.console.api.NetworkLoadMap;
import io.interlock.console.api.NetworkStatus;
import io.interlock.console.api.SwitchStatusRow;
import io.interlock.console.api.UpdateStepDetails;
import io.interlock.console.monitor.MonitoredNetwork;
import io.interlock.console.monitor.NetworkTrafficLoad;
import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.console.trace.PacketTraceRequest;
import io.interlock.records.Approval;
import io.interlock.records.Drain;
import io.interlock.records.LinkEvent;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.records.Slowdown;
import io.interlock.records.Suspension;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.BadInputException;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.http.HttpStatus;
import java.util.ArrayList;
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
final class HttpApiRoutes {
  private static final String NETWORK = "/api/networks/{network}";
  private static final long DEFAULT_PAGE_SIZE = 100;
  private static final long MAX_PAGE_SIZE = 10_000;
  private static final List<String> TRACE_PARAMETERS = List.of("packet", "at", "to");

  private final Supplier<WebServerBackend.ConsoleServices> console;

  /**
   * Allows one preview at a time. Each runs the solver, and several would starve the live planner
   * of CPU.
   */
  private final Semaphore previewing = new Semaphore(1);

  HttpApiRoutes(Supplier<WebServerBackend.ConsoleServices> console) {
    this.console = console;
  }

  /** The answers to GET, by path. */
  Map<String, Function<Context, Object>> queries() {
    Map<String, Function<Context, Object>> routes = new LinkedHashMap<>();
    routes.put("/api", request -> index());
    routes.put(
        "/api/dead-letters",
        request -> Map.of("deadLetters", console.get().monitor().deadLetters()));
    routes.put(NETWORK, request -> NetworkStatus.of(network(request)));
    routes.put(NETWORK + "/map", this::map);
    routes.put(NETWORK + "/flows", this::flows);
    routes.put(NETWORK + "/trace", this::trace);
    routes.put(
        NETWORK + "/switches",
        request -> Map.of("switches", SwitchStatusRow.of(network(request).scheduler())));
    routes.put(NETWORK + "/events", request -> Map.of("events", network(request).events()));
    routes.put(NETWORK + "/updates", this::updates);
    routes.put(NETWORK + "/updates/{update}", this::update);
    return routes;
  }

  /** The answers to POST, by path. */
  Map<String, BiFunction<Context, JsonRequestBody, Object>> commands() {
    Map<String, BiFunction<Context, JsonRequestBody, Object>> routes = new LinkedHashMap<>();
    routes.put(NETWORK + "/pause", command(body -> new Suspension(true)));
    routes.put(NETWORK + "/resume", command(body -> new Suspension(false)));
    routes.put(NETWORK + "/mode", command(body -> new ModeChange(mode(body.text("mode")))));
    routes.put(NETWORK + "/approve", command(body -> new Approval(body.wholeNumber("update"))));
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
    WebServerBackend.ConsoleServices running = console.get();
    return new TreeMap<>(
        Map.of("networks", running.monitor().networks().keySet(), "emulated", running.emulated()));
  }

  private Object map(Context request) {
    return requestedPastUpdate(request).isPresent()
        ? NetworkLoadMap.of(requestedLoad(request))
        : NetworkLoadMap.ofPresent(requestedLoad(request), network(request));
  }

  private Object trace(Context request) {
    for (String name : request.queryParamMap().keySet()) {
      if (!TRACE_PARAMETERS.contains(name)) {
        throw new BadInputException("\"" + name + "\" is not one of " + TRACE_PARAMETERS);
      }
    }
    MonitoredNetwork network = network(request);
    SchedulerStatusSnapshot scheduler = network.scheduler();
    List<String> caveats = new ArrayList<>();
    if (scheduler.isShadow()) {
      caveats.add(
          "in shadow mode others may forward it, and only Interlock's entries are followed");
    } else if (scheduler.isUpdating()) {
      caveats.add("an update is changing the tables");
    }
    return new PacketTraceRequest(
            request.queryParam("packet"), request.queryParam("at"), request.queryParam("to"))
        .trace(scheduler.tables(), network.network(), scheduler.absent(), caveats);
  }

  private Object flows(Context request) {
    List<String> via = request.queryParams("via");
    if (via.size() > 2) {
      throw new BadInputException("via names one switch, or the two ends of a link");
    }
    String text = Objects.requireNonNullElse(request.queryParam("q"), "");
    long limit = Math.min(MAX_PAGE_SIZE, wholeNumber(request, "limit", DEFAULT_PAGE_SIZE));
    return FlowListPage.of(
        requestedLoad(request),
        new FlowListPage.FlowFilter(text, via, wholeNumber(request, "offset", 0), limit));
  }

  private Object updates(Context request) {
    long sinceMs = wholeNumber(request, "sinceMs", 0);
    return Map.of(
        "updates",
        network(request).reports().stream()
            .filter(report -> report.getEndedMs() >= sinceMs)
            .map(FinishedUpdateSummary::of)
            .toList());
  }

  private Object update(Context request) {
    long number = wholeNumber("update", request.pathParam("update"));
    return UpdateStepDetails.of(network(request), number)
        .orElseThrow(() -> notRecorded("update " + number));
  }

  /** The past routing update that the request names; empty if it asks for the present. */
  private Optional<UpdateReport> requestedPastUpdate(Context request) {
    return Optional.ofNullable(request.queryParam("update"))
        .map(
            update ->
                network(request)
                    .report(wholeNumber("update", update))
                    .filter(MonitoredNetwork::isRouting)
                    .orElseThrow(() -> notRecorded("routing update " + update)));
  }

  private NetworkTrafficLoad requestedLoad(Context request) {
    MonitoredNetwork network = network(request);
    Optional<UpdateReport> past = requestedPastUpdate(request);
    if (past.isPresent()) {
      return network
          .loadAfter(past.get())
          .orElseThrow(() -> notRecorded("the routing of that time"));
    }
    return switch (Objects.requireNonNullElse(request.queryParam("routes"), "installed")) {
      case "installed" -> network.installed();
      case "planned" -> network.planned();
      default -> throw new BadInputException("routes must be installed or planned");
    };
  }

  private BiFunction<Context, JsonRequestBody, Object> command(
      Function<JsonRequestBody, Object> action) {
    return (request, body) ->
        Map.of(
            "done",
            console
                .get()
                .operatorCommands()
                .submit(network(request).name(), body.sender(), body.read(action)));
  }

  private Object preview(Context request, JsonRequestBody body, boolean drained) {
    Drain drain = body.read(fields -> drain(fields, drained));
    if (!previewing.tryAcquire()) {
      throw HttpErrorResponses.of(
          HttpStatus.TOO_MANY_REQUESTS, "another preview is being worked out");
    }
    try {
      return DrainPreview.of(drain, network(request), console.get().planner());
    } finally {
      previewing.release();
    }
  }

  private MonitoredNetwork network(Context request) {
    String name = request.pathParam("network");
    return Optional.ofNullable(console.get().monitor().networks().get(name))
        .orElseThrow(
            () ->
                HttpErrorResponses.of(
                    HttpStatus.NOT_FOUND, "no network named " + name + " has a topology"));
  }

  private static Drain drain(JsonRequestBody body, boolean drained) {
    return new Drain(
        body.text("switch"),
        body.optionalText("to").orElse(null),
        drained,
        drained && body.flag("force"));
  }

  private static LinkEvent linkEvent(JsonRequestBody body, boolean up) {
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

  private static long wholeNumber(Context request, String name, long otherwise) {
    String text = request.queryParam(name);
    return text == null ? otherwise : wholeNumber(name, text);
  }

  private static long wholeNumber(String name, String text) {
    if (!text.matches("\\d{1,18}")) {
      throw new BadInputException(name + " must be a whole number, 0 or more");
    }
    return Long.parseLong(text);
  }

  private static HttpResponseException notRecorded(String what) {
    return HttpErrorResponses.of(HttpStatus.NOT_FOUND, what + " is not in the recorded history");
  }
}
