package io.interlock.policy;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.PolicyHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.records.NetworkView;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the newest network view, and passes each journal entry to the policy handlers that it
 * concerns.
 */
final class PolicyDecider implements Decider {
  private static final String VIEW_ROW = "view";
  private static final List<Class<?>> FOR_EVERY_HANDLER =
      List.of(NetworkView.class, UpdateReport.class, Tick.class, Resumed.class, WorkFailed.class);

  private record RegisteredHandler(PolicyHandlerRegistration registration, PolicyHandler handler) {}

  private final List<RegisteredHandler> handlers;
  private @Nullable NetworkView view;

  PolicyDecider(
      List<PolicyHandlerRegistration> registrations, SortedMap<String, SpecificRecord> rows) {
    view = (NetworkView) rows.get(VIEW_ROW);
    handlers =
        registrations.stream()
            .map(
                registration ->
                    new RegisteredHandler(
                        registration, registration.restorer().apply(rowsOf(registration, rows))))
            .toList();
  }

  /** One handler's rows, without its prefix. */
  static SortedMap<String, SpecificRecord> rowsOf(
      PolicyHandlerRegistration registration, SortedMap<String, SpecificRecord> rows) {
    String prefix = registration.rowPrefix();
    SortedMap<String, SpecificRecord> own = new TreeMap<>();
    rows.forEach(
        (key, row) -> {
          if (key.startsWith(prefix)) {
            own.put(key.substring(prefix.length()), row);
          }
        });
    return own;
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    SpecificRecord event = entry.event();
    if (event instanceof NetworkView newer) {
      if (view != null && newer.getVersion() <= view.getVersion()) {
        return decision;
      }
      view = newer;
      decision.put(VIEW_ROW, newer);
    }
    boolean shared = FOR_EVERY_HANDLER.contains(event.getClass());
    List<RegisteredHandler> concerned =
        handlers.stream()
            .filter(registered -> shared || registered.registration().owns(event))
            .toList();
    if (!shared && concerned.isEmpty()) {
      decision.reject("the policy stage has no use for a " + event.getSchema().getName());
    }
    for (RegisteredHandler registered : concerned) {
      try {
        registered
            .handler()
            .handle(
                new PolicyEventContext(
                    registered.registration(), entry, Optional.ofNullable(view), decision));
      } catch (BadInputException e) {
        decision.reject(e.reason());
      }
    }
    return decision;
  }
}
