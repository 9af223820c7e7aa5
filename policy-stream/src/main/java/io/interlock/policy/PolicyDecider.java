package io.interlock.policy;

import io.interlock.policy.part.PartKind;
import io.interlock.policy.part.PolicyPart;
import io.interlock.policy.part.Turn;
import io.interlock.records.NetworkView;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.Entry;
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
  private static final List<Class<?>> FOR_EVERY_PART =
      List.of(NetworkView.class, UpdateReport.class, Tick.class, Resumed.class, WorkFailed.class);

  private record Member(PartKind kind, PolicyPart part) {}

  private final List<Member> members;
  private @Nullable NetworkView view;

  PolicyDecider(List<PartKind> kinds, SortedMap<String, SpecificRecord> rows) {
    view = (NetworkView) rows.get(VIEW_ROW);
    members =
        kinds.stream()
            .map(kind -> new Member(kind, kind.restorer().apply(rowsOf(kind, rows))))
            .toList();
  }

  private static SortedMap<String, SpecificRecord> rowsOf(
      PartKind kind, SortedMap<String, SpecificRecord> rows) {
    String prefix = kind.rowPrefix();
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
  public Decision decide(Entry entry) {
    Decision decision = new Decision();
    SpecificRecord event = entry.event();
    if (event instanceof NetworkView newer) {
      if (view != null && newer.getVersion() <= view.getVersion()) {
        return decision;
      }
      view = newer;
      decision.put(VIEW_ROW, newer);
    }
    boolean shared = FOR_EVERY_PART.contains(event.getClass());
    List<Member> concerned =
        members.stream().filter(member -> shared || member.kind().owns(event)).toList();
    if (!shared && concerned.isEmpty()) {
      decision.reject("the policy stage has no use for a " + event.getSchema().getName());
    }
    for (Member member : concerned) {
      try {
        member.part().handle(new Turn(member.kind(), entry, Optional.ofNullable(view), decision));
      } catch (BadInputException e) {
        decision.reject(e.reason());
      }
    }
    return decision;
  }
}
