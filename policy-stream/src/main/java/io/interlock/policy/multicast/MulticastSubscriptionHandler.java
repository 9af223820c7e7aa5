package io.interlock.policy.multicast;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.PolicyHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.policy.handler.UpdateFailureCause;
import io.interlock.policy.multicast.MulticastRuleCompiler.RuleKey;
import io.interlock.records.GroupRequest;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Resumed;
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
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.PolicyRuleRecognizer;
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
public final class MulticastSubscriptionHandler implements PolicyHandler {
  public static final String OWNER = PolicyRuleRecognizer.STREAM_OWNER;

  public static final PolicyHandlerRegistration REGISTRATION =
      new PolicyHandlerRegistration(
          OWNER,
          List.of(Subscribe.class, MoveSubscriber.class, Unsubscribe.class, GroupRequest.class),
          List.of(RuleExpired.class),
          MulticastSubscriptionHandler::new);

  private static final String ADDRESS_BOOK_ROW = "addresses";
  private static final String SUBSCRIBER_ROW = "subscriber/";
  private static final int MAX_ID_LENGTH = 200;

  private final SortedMap<String, Subscriber> subscribers = new TreeMap<>();
  private final Map<String, Integer> addressNumbers = new LinkedHashMap<>();
  private final MulticastRulePublisher publisher;
  private final SubscribersAwaitingRules unconfirmed;
  private @Nullable MulticastShortestPaths paths;

  private MulticastSubscriptionHandler(SortedMap<String, SpecificRecord> rows) {
    publisher = new MulticastRulePublisher(rows);
    unconfirmed = new SubscribersAwaitingRules(rows);
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Subscriber subscriber) {
        subscribers.put(subscriber.getId(), subscriber);
      } else if (row instanceof AddressBook book) {
        book.getSwitches().forEach(id -> addressNumbers.put(id, addressNumbers.size() + 1));
      }
    }
  }

  @Override
  public void handle(PolicyEventContext context) {
    SpecificRecord event = context.event();
    if (event instanceof NetworkView view) {
      onNetworkView(view, context);
    } else if (event instanceof UpdateReport report) {
      if (report.getOwner().equals(OWNER)
          && context.view().isPresent()
          && publisher.noteReport(report, context)
          && report.getOutcome() != Outcome.SHADOWED) {
        settleUnconfirmed(report, context);
      }
    } else if (event instanceof Resumed) {
      publisher.noteRestart(context);
    } else if (event instanceof Subscribe request) {
      subscribe(request.getId(), request.getSource(), request.getWhereabouts(), context);
    } else if (event instanceof MoveSubscriber move) {
      Subscriber known = subscribers.get(move.getId());
      if (known == null) {
        throw new BadInputException("unknown subscriber \"" + move.getId() + "\"");
      }
      admit(move.getId(), known.getSources(), move.getWhereabouts(), context);
    } else if (event instanceof Unsubscribe leave) {
      unsubscribe(
          leave.getId(), source -> leave.getSource().map(source::equals).orElse(true), context);
    } else if (event instanceof GroupRequest request) {
      onGroupRequest(request, context);
    } else if (event instanceof RuleExpired expiry
        && expiry.getRule().getTable() == TableLayout.SUBSCRIPTIONS) {
      onRuleExpired(RuleKey.of(expiry.getSwitchId(), expiry.getRule()), context);
    }
    if (publisher.beginRetry(context)) {
      unconfirmed.resumeDeferred(publisher.nextNumber(), context);
    }
    publisher.sendIfStale(
        generation -> compile(generation, servedSubscribers(), context),
        subscribers.size(),
        context);
  }

  private List<Subscriber> servedSubscribers() {
    return subscribers.values().stream()
        .flatMap(subscriber -> unconfirmed.asServed(subscriber).stream())
        .toList();
  }

  private void onNetworkView(NetworkView view, PolicyEventContext context) {
    paths = null;
    int known = addressNumbers.size();
    view.getTopology()
        .getSwitches()
        .forEach(n -> addressNumbers.putIfAbsent(n.getId(), addressNumbers.size() + 1));
    if (addressNumbers.size() > known) {
      context.put(ADDRESS_BOOK_ROW, new AddressBook(List.copyOf(addressNumbers.keySet())));
    }
    if (subscribers.isEmpty() && !publisher.hasStrandedRules()) {
      return;
    }
    Network network = paths(context).network;
    boolean tooLarge = addressNumbers.size() > MulticastStreamAddresses.MAX_SWITCHES;
    Predicate<String> gone = id -> tooLarge || network.switchNumber(id) == Network.NONE;
    for (Subscriber subscriber : List.copyOf(subscribers.values())) {
      removePredictedSwitches(subscriber, gone, context);
      endSubscriptions(
          subscriber,
          source -> gone.test(source) || gone.test(subscriber.getAt()),
          tooLarge ? "the network has too many switches" : "a switch left the topology",
          context);
    }
    publisher.noteChange(context);
  }

  private void subscribe(String id, String source, Whereabouts where, PolicyEventContext context) {
    if (id.isEmpty() || id.length() > MAX_ID_LENGTH) {
      throw new BadInputException("a subscriber's id has 1 to " + MAX_ID_LENGTH + " characters");
    }
    if (addressNumbers.size() > MulticastStreamAddresses.MAX_SWITCHES) {
      throw new BadInputException(
          "streams have addresses for only " + MulticastStreamAddresses.MAX_SWITCHES + " switches");
    }
    new SubscriberRoutePredictor(paths(context)).requireSwitch(source, "source");
    Subscriber known = subscribers.get(id);
    Stream<String> others = known == null ? Stream.empty() : known.getSources().stream();
    admit(id, Stream.concat(others, Stream.of(source)).distinct().toList(), where, context);
  }

  /**
   * Adds or moves a subscriber. If the tables cannot hold its predicted route, it is served only
   * where it is now.
   */
  private void admit(
      String id, List<String> sources, Whereabouts where, PolicyEventContext context) {
    SubscriberRoutePredictor predictor = new SubscriberRoutePredictor(paths(context));
    String at = predictor.accessPoint(where);
    Subscriber wanted = new Subscriber(id, sources, at, predictor.route(where, sources.get(0)));
    if (fullSwitch(wanted, context).isPresent()) {
      wanted = new Subscriber(id, sources, at, List.of());
      Optional<Switch> full = fullSwitch(wanted, context);
      if (full.isPresent()) {
        throw new BadInputException(
            "the subscription table of %s is full at %d rules"
                .formatted(full.get().getId(), full.get().getSubscriptionCapacity().orElseThrow()));
      }
    }
    if (!wanted.equals(subscribers.get(id))) {
      unconfirmed.add(wanted, subscribers.values(), publisher.nextNumber(), context);
    }
    save(wanted, context);
  }

  /**
   * Confirms the new subscribers of an update that took effect. After a failed one, those that need
   * an unreachable switch would hold up everyone else's changes. If the switch is only absent their
   * streams through it are left out until the next try, and otherwise those subscriptions end.
   */
  private void settleUnconfirmed(UpdateReport report, PolicyEventContext context) {
    boolean inEffect = MulticastRulePublisher.isInEffect(report, context);
    for (String id : unconfirmed.includedIn(report.getTarget())) {
      Subscriber subscriber = Objects.requireNonNull(subscribers.get(id));
      if (inEffect) {
        unconfirmed.remove(id, context);
        continue;
      }
      List<String> blocked =
          subscriber.getSources().stream()
              .filter(source -> needsAny(subscriber, source, report.getUnreachable(), context))
              .toList();
      if (blocked.isEmpty()) {
        continue;
      }
      List<String> served = unconfirmed.servedSources(subscriber);
      List<String> added = blocked.stream().filter(source -> !served.contains(source)).toList();
      if (UpdateFailureCause.of(report, paths(context).network).isAbsence()) {
        unconfirmed.defer(
            id,
            subscriber.getSources().stream().filter(source -> !added.contains(source)).toList(),
            context);
        publisher.noteChange(context);
      } else {
        endSubscriptions(
            subscriber,
            (added.isEmpty() ? blocked : added)::contains,
            report.getReason().orElse("its update failed"),
            context);
      }
    }
  }

  /** Whether a subscriber's stream from one source needs a rule on any of these switches. */
  private boolean needsAny(
      Subscriber subscriber, String source, List<String> switches, PolicyEventContext context) {
    Subscriber alone = Subscriber.newBuilder(subscriber).setSources(List.of(source)).build();
    return !Collections.disjoint(rulesBySwitch(List.of(alone), context).keySet(), switches);
  }

  /** A switch that this subscriber's rules would take over its capacity, or further over it. */
  private Optional<Switch> fullSwitch(Subscriber wanted, PolicyEventContext context) {
    List<Switch> limited =
        paths(context).network.topology().getSwitches().stream()
            .filter(node -> node.getSubscriptionCapacity().isPresent())
            .toList();
    if (limited.isEmpty()) {
      return Optional.empty();
    }
    SortedMap<String, Subscriber> changed = new TreeMap<>(subscribers);
    changed.put(wanted.getId(), wanted);
    Map<String, Integer> before = rulesBySwitch(subscribers.values(), context);
    Map<String, Integer> after = rulesBySwitch(changed.values(), context);
    return limited.stream()
        .filter(
            node ->
                after.getOrDefault(node.getId(), 0)
                    > Math.max(
                        before.getOrDefault(node.getId(), 0),
                        node.getSubscriptionCapacity().orElseThrow()))
        .findFirst();
  }

  private Map<String, Integer> rulesBySwitch(
      Collection<Subscriber> all, PolicyEventContext context) {
    Map<String, Integer> counts = new HashMap<>();
    compile(0, all, context)
        .rules()
        .keySet()
        .forEach(key -> counts.merge(key.switchId(), 1, Integer::sum));
    return counts;
  }

  /**
   * Handles a host's request to join or leave a group. A leave is ignored if the host has since
   * joined at another switch.
   */
  private void onGroupRequest(GroupRequest request, PolicyEventContext context) {
    String source =
        Optional.of(request.getGroup())
            .filter(MulticastStreamAddresses::isGroup)
            .flatMap(this::sourceOf)
            .orElseThrow(
                () ->
                    new BadInputException(
                        "unknown source for group "
                            + MulticastStreamAddresses.dotted(request.getGroup())));
    Subscriber known = subscribers.get(request.getHost());
    boolean knownHere = known != null && known.getAt().equals(request.getSwitchId());
    if (request.getJoin()) {
      Whereabouts where = Whereabouts.newBuilder().setAt(request.getSwitchId()).build();
      subscribe(request.getHost(), source, where, context);
    } else if (knownHere) {
      unsubscribe(request.getHost(), source::equals, context);
    }
  }

  /**
   * Handles a rule's idle timeout: the stream has not reached that switch for the whole timeout, so
   * nobody there is receiving it. The expiry of a shared rule ends no subscription, because it
   * names no source and the per-stream rules downstream expire by themselves.
   */
  private void onRuleExpired(RuleKey key, PolicyEventContext context) {
    Optional<String> source = sourceOf(key.address());
    if (!publisher.noteExpiry(key, context) || source.isEmpty()) {
      return;
    }
    for (Subscriber subscriber : List.copyOf(subscribers.values())) {
      if (subscriber.getAt().equals(key.switchId())) {
        endSubscriptions(
            subscriber, source.get()::equals, "the stream is idle at " + key.switchId(), context);
      } else if (subscriber.getSources().equals(List.of(source.get()))) {
        removePredictedSwitches(subscriber, key.switchId()::equals, context);
      }
    }
  }

  private Optional<String> sourceOf(long address) {
    int number = MulticastStreamAddresses.sourceOf(address);
    return number == 0
        ? Optional.empty()
        : addressNumbers.keySet().stream().skip(number - 1).findFirst();
  }

  private void removePredictedSwitches(
      Subscriber subscriber, Predicate<String> switches, PolicyEventContext context) {
    List<String> rest = subscriber.getPredicted().stream().filter(switches.negate()).toList();
    save(Subscriber.newBuilder(subscriber).setPredicted(rest).build(), context);
  }

  private void endSubscriptions(
      Subscriber subscriber, Predicate<String> sources, String reason, PolicyEventContext context) {
    for (String source : subscriber.getSources().stream().filter(sources).toList()) {
      context
          .decision()
          .emit(Topic.REPORTS, new SubscriptionEnded(subscriber.getId(), source, reason));
    }
    unsubscribe(subscriber.getId(), sources, context);
  }

  private void unsubscribe(String id, Predicate<String> sources, PolicyEventContext context) {
    Subscriber known = subscribers.get(id);
    if (known == null) {
      return;
    }
    List<String> rest = new ArrayList<>(known.getSources());
    rest.removeIf(sources);
    if (rest.isEmpty()) {
      subscribers.remove(id);
      context.remove(SUBSCRIBER_ROW + id);
      unconfirmed.remove(id, context);
      publisher.noteChange(context);
    } else {
      save(Subscriber.newBuilder(known).setSources(rest).build(), context);
    }
  }

  private void save(Subscriber subscriber, PolicyEventContext context) {
    if (!subscriber.equals(subscribers.put(subscriber.getId(), subscriber))) {
      context.put(SUBSCRIBER_ROW + subscriber.getId(), subscriber);
      publisher.noteChange(context);
    }
  }

  private MulticastRuleCompiler compile(
      int generation, Collection<Subscriber> all, PolicyEventContext context) {
    return new MulticastRuleCompiler(paths(context), addressNumbers, generation, all);
  }

  private MulticastShortestPaths paths(PolicyEventContext context) {
    if (paths == null) {
      NetworkView view =
          context
              .view()
              .orElseThrow(() -> new BadInputException("the network has no topology yet"));
      paths = new MulticastShortestPaths(new Network(view));
    }
    return paths;
  }
}
