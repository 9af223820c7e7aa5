package io.interlock.policy.multicast;

import io.interlock.policy.multicast.StreamRules.RuleKey;
import io.interlock.policy.part.PartKind;
import io.interlock.policy.part.PolicyPart;
import io.interlock.policy.part.Turn;
import io.interlock.records.GroupRequest;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.RuleExpired;
import io.interlock.records.Subscribe;
import io.interlock.records.SubscriptionEnded;
import io.interlock.records.Switch;
import io.interlock.records.Unsubscribe;
import io.interlock.records.UpdateReport;
import io.interlock.records.Whereabouts;
import io.interlock.records.multicast.AddressBook;
import io.interlock.records.multicast.Subscriber;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRules;
import io.interlock.schemas.table.StreamAddresses;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Tracks who subscribes to which multicast stream and where they are, and keeps the switches' rules
 * in step.
 */
public final class SubscriptionPart implements PolicyPart {
  public static final String OWNER = PolicyRules.STREAM_OWNER;

  public static final PartKind KIND =
      new PartKind(
          OWNER,
          List.of(Subscribe.class, MoveSubscriber.class, Unsubscribe.class, GroupRequest.class),
          List.of(RuleExpired.class),
          SubscriptionPart::new);

  private static final String BOOK_ROW = "addresses";
  private static final String SUBSCRIBER_ROW = "subscriber/";
  private static final int LONGEST_ID = 200;

  private final SortedMap<String, Subscriber> subscribers = new TreeMap<>();
  private final Map<String, Integer> numbers = new LinkedHashMap<>();
  private final Publishing publishing;
  private final Newcomers newcomers;
  private @Nullable Roads roads;

  private SubscriptionPart(SortedMap<String, SpecificRecord> rows) {
    publishing = new Publishing(rows);
    newcomers = new Newcomers(rows);
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Subscriber subscriber) {
        subscribers.put(subscriber.getId(), subscriber);
      } else if (row instanceof AddressBook book) {
        book.getSwitches().forEach(id -> numbers.put(id, numbers.size() + 1));
      }
    }
  }

  @Override
  public void handle(Turn turn) {
    SpecificRecord event = turn.event();
    if (event instanceof NetworkView view) {
      see(view, turn);
    } else if (event instanceof UpdateReport report) {
      if (publishing.noteReport(report, turn)) {
        settleNewcomers(report, turn);
      }
    } else if (event instanceof Subscribe request) {
      subscribe(request.getId(), request.getSource(), request.getWhereabouts(), turn);
    } else if (event instanceof MoveSubscriber move) {
      Subscriber known = subscribers.get(move.getId());
      if (known == null) {
        throw new BadInputException("unknown subscriber \"" + move.getId() + "\"");
      }
      admit(move.getId(), known.getSources(), move.getWhereabouts(), turn);
    } else if (event instanceof Unsubscribe leave) {
      drop(leave.getId(), source -> leave.getSource().map(source::equals).orElse(true), turn);
    } else if (event instanceof GroupRequest request) {
      hear(request, turn);
    } else if (event instanceof RuleExpired expiry
        && expiry.getRule().getTable() == TableLayout.SUBSCRIPTIONS) {
      expire(RuleKey.of(expiry.getSwitchId(), expiry.getRule()), turn);
    }
    turn.view()
        .ifPresent(
            view ->
                publishing.catchUp(
                    generation -> compile(generation, subscribers.values(), turn),
                    view.getVersion(),
                    subscribers.size(),
                    turn));
  }

  private void see(NetworkView view, Turn turn) {
    roads = null;
    int known = numbers.size();
    view.getTopology()
        .getSwitches()
        .forEach(n -> numbers.putIfAbsent(n.getId(), numbers.size() + 1));
    if (numbers.size() > known) {
      turn.put(BOOK_ROW, new AddressBook(List.copyOf(numbers.keySet())));
    }
    if (subscribers.isEmpty()) {
      return;
    }
    Network network = roads(turn).network;
    boolean tooLarge = numbers.size() > StreamAddresses.MOST_SWITCHES;
    Predicate<String> gone = id -> tooLarge || network.switchNumber(id) == Network.NONE;
    for (Subscriber subscriber : List.copyOf(subscribers.values())) {
      forgetPlaces(subscriber, gone, turn);
      end(
          subscriber,
          source -> gone.test(source) || gone.test(subscriber.getAt()),
          tooLarge ? "the network has too many switches" : "a switch left the topology",
          turn);
    }
    publishing.noteChange(turn);
  }

  private void subscribe(String id, String source, Whereabouts where, Turn turn) {
    if (id.isEmpty() || id.length() > LONGEST_ID) {
      throw new BadInputException("a subscriber's id has 1 to " + LONGEST_ID + " characters");
    }
    if (numbers.size() > StreamAddresses.MOST_SWITCHES) {
      throw new BadInputException(
          "streams have addresses for only " + StreamAddresses.MOST_SWITCHES + " switches");
    }
    new Prediction(roads(turn)).known(source, "source");
    Subscriber known = subscribers.get(id);
    Stream<String> others = known == null ? Stream.empty() : known.getSources().stream();
    admit(id, Stream.concat(others, Stream.of(source)).distinct().toList(), where, turn);
  }

  /**
   * Adds or moves a subscriber. If the tables cannot hold its predicted route, it is served only
   * where it is now.
   */
  private void admit(String id, List<String> sources, Whereabouts where, Turn turn) {
    Prediction prediction = new Prediction(roads(turn));
    String at = prediction.accessPoint(where);
    Subscriber wanted = new Subscriber(id, sources, at, prediction.route(where, sources.get(0)));
    if (fullSwitch(wanted, turn).isPresent()) {
      wanted = new Subscriber(id, sources, at, List.of());
      Optional<Switch> full = fullSwitch(wanted, turn);
      if (full.isPresent()) {
        throw new BadInputException(
            "the subscription table of %s is full at %d rules"
                .formatted(full.get().getId(), full.get().getSubscriptionCapacity().orElseThrow()));
      }
    }
    if (!wanted.equals(subscribers.get(id))) {
      newcomers.add(id, publishing.nextNumber(), turn);
    }
    keep(wanted, turn);
  }

  /**
   * Confirms the new subscribers of a completed update. After a failed one, ends the subscriptions
   * of those that need an unreachable switch, since they would hold up everyone else's changes.
   */
  private void settleNewcomers(UpdateReport report, Turn turn) {
    for (String id : newcomers.in(report.getTarget())) {
      Subscriber subscriber = Objects.requireNonNull(subscribers.get(id));
      if (report.getOutcome() == Outcome.COMPLETED) {
        newcomers.remove(id, turn);
      } else if (!Collections.disjoint(
          rulesBySwitch(List.of(subscriber), turn).keySet(), report.getUnreachable())) {
        end(subscriber, source -> true, report.getReason().orElse("its update failed"), turn);
      }
    }
  }

  /** A switch that this subscriber's rules would take over its capacity, or further over it. */
  private Optional<Switch> fullSwitch(Subscriber wanted, Turn turn) {
    List<Switch> limited =
        roads(turn).network.topology().getSwitches().stream()
            .filter(node -> node.getSubscriptionCapacity().isPresent())
            .toList();
    if (limited.isEmpty()) {
      return Optional.empty();
    }
    SortedMap<String, Subscriber> changed = new TreeMap<>(subscribers);
    changed.put(wanted.getId(), wanted);
    Map<String, Integer> before = rulesBySwitch(subscribers.values(), turn);
    Map<String, Integer> after = rulesBySwitch(changed.values(), turn);
    return limited.stream()
        .filter(
            node ->
                after.getOrDefault(node.getId(), 0)
                    > Math.max(
                        before.getOrDefault(node.getId(), 0),
                        node.getSubscriptionCapacity().orElseThrow()))
        .findFirst();
  }

  private Map<String, Integer> rulesBySwitch(Collection<Subscriber> all, Turn turn) {
    Map<String, Integer> counts = new HashMap<>();
    compile(0, all, turn)
        .rules()
        .keySet()
        .forEach(key -> counts.merge(key.switchId(), 1, Integer::sum));
    return counts;
  }

  /**
   * Handles a host's request to join or leave a group. A leave is ignored if the host has since
   * joined at another switch.
   */
  private void hear(GroupRequest request, Turn turn) {
    String source =
        Optional.of(request.getGroup())
            .filter(StreamAddresses::isGroup)
            .flatMap(this::sourceOf)
            .orElseThrow(
                () ->
                    new BadInputException(
                        "unknown source for group " + StreamAddresses.dotted(request.getGroup())));
    Subscriber known = subscribers.get(request.getHost());
    boolean knownHere = known != null && known.getAt().equals(request.getSwitchId());
    if (request.getJoin()) {
      Whereabouts where = Whereabouts.newBuilder().setAt(request.getSwitchId()).build();
      subscribe(request.getHost(), source, where, turn);
    } else if (knownHere) {
      drop(request.getHost(), source::equals, turn);
    }
  }

  /**
   * Handles a rule's idle timeout: the stream has not reached that switch for the whole timeout, so
   * nobody there is receiving it. The expiry of a shared rule ends no subscription, because it
   * names no source and the per-stream rules downstream expire by themselves.
   */
  private void expire(RuleKey key, Turn turn) {
    Optional<String> source = sourceOf(key.address());
    if (!publishing.noteExpiry(key, turn) || source.isEmpty()) {
      return;
    }
    for (Subscriber subscriber : List.copyOf(subscribers.values())) {
      if (subscriber.getAt().equals(key.switchId())) {
        end(subscriber, source.get()::equals, "the stream is idle at " + key.switchId(), turn);
      } else if (subscriber.getSources().equals(List.of(source.get()))) {
        forgetPlaces(subscriber, key.switchId()::equals, turn);
      }
    }
  }

  private Optional<String> sourceOf(long address) {
    int number = StreamAddresses.sourceOf(address);
    return number == 0 ? Optional.empty() : numbers.keySet().stream().skip(number - 1).findFirst();
  }

  private void forgetPlaces(Subscriber subscriber, Predicate<String> places, Turn turn) {
    List<String> rest = subscriber.getPredicted().stream().filter(places.negate()).toList();
    keep(Subscriber.newBuilder(subscriber).setPredicted(rest).build(), turn);
  }

  private void end(Subscriber subscriber, Predicate<String> sources, String reason, Turn turn) {
    for (String source : subscriber.getSources().stream().filter(sources).toList()) {
      turn.decision()
          .emit(Topic.REPORTS, new SubscriptionEnded(subscriber.getId(), source, reason));
    }
    drop(subscriber.getId(), sources, turn);
  }

  private void drop(String id, Predicate<String> sources, Turn turn) {
    Subscriber known = subscribers.get(id);
    if (known == null) {
      return;
    }
    List<String> rest = new ArrayList<>(known.getSources());
    rest.removeIf(sources);
    if (rest.isEmpty()) {
      subscribers.remove(id);
      turn.remove(SUBSCRIBER_ROW + id);
      newcomers.remove(id, turn);
      publishing.noteChange(turn);
    } else {
      keep(Subscriber.newBuilder(known).setSources(rest).build(), turn);
    }
  }

  private void keep(Subscriber subscriber, Turn turn) {
    if (!subscriber.equals(subscribers.put(subscriber.getId(), subscriber))) {
      turn.put(SUBSCRIBER_ROW + subscriber.getId(), subscriber);
      publishing.noteChange(turn);
    }
  }

  private StreamRules compile(int generation, Collection<Subscriber> all, Turn turn) {
    return new StreamRules(roads(turn), numbers, generation, all);
  }

  private Roads roads(Turn turn) {
    if (roads == null) {
      NetworkView view =
          turn.view().orElseThrow(() -> new BadInputException("the network has no topology yet"));
      roads = new Roads(new Network(view.getTopology()));
    }
    return roads;
  }
}
