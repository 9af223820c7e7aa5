package io.interlock.bench.multicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.multicast.MulticastShortestPaths;
import io.interlock.policy.multicast.SubscriberRoutePredictor;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.Topology;
import io.interlock.records.Unsubscribe;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random subscribers, through the policy decider and the scheduler onto emulated tables. */
class MovingSubscribersTest {
  private static final List<String> SOURCES = List.of("A1", "A2", "C4", "F6");

  private final SimulatedStreetGrid city = new SimulatedStreetGrid(6);
  private final Map<String, Subscribe> subscribers = new HashMap<>();
  private final Map<String, Set<String>> before = new HashMap<>();
  private final Map<String, Set<String>> after = new HashMap<>();
  private final VirtualTimeController controller =
      new VirtualTimeController(city.topology(), this::check);
  private final Map<String, List<String>> routes = new HashMap<>();
  private Topology topology = city.topology();
  private int operations;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void placesThatStayGetOneCopyAfterEveryWriteAndNoStrangerGetsAny(long seed) {
    Random random = new Random(seed);
    for (int round = 1; round <= 40; round++) {
      Subscribe request = randomRequest(random);
      boolean leaves = subscribers.containsKey(request.getId());
      if (leaves) {
        subscribers.remove(request.getId());
      } else {
        subscribers.put(request.getId(), request);
        SubscriberRoutePredictor predictor =
            new SubscriberRoutePredictor(new MulticastShortestPaths(new Network(topology)));
        routes.put(request.getId(), predictor.route(request.getWhereabouts(), request.getSource()));
      }
      for (String source : SOURCES) {
        before.put(source, after.getOrDefault(source, Set.of()));
        after.put(source, served(source));
      }
      controller.request(leaves ? new Unsubscribe(request.getId(), null) : request);
      controller.run();
      if (round % 5 == 0) {
        topology = withOtherLatencies(random);
        controller.announce(new NetworkView(1L + round, topology, List.of()));
        controller.run();
      }

      for (String source : SOURCES) {
        assertThat(controller.tables.deliveries(source))
            .containsExactlyInAnyOrderElementsOf(after.get(source));
      }
    }
    assertThat(operations).isGreaterThan(500);
  }

  private void check(SpecificRecord record) {
    if (record instanceof Streams streams) {
      assertThat(streams.getRules()).isLessThanOrEqualTo(streams.getBaselineRules());
    } else if (record instanceof Operation) {
      operations++;
      for (String source : SOURCES) {
        Set<String> staying = new TreeSet<>(before.get(source));
        staying.retainAll(after.get(source));
        List<String> copies = controller.tables.deliveries(source);
        assertThat(copies).doesNotHaveDuplicates();
        assertThat(staying).isSubsetOf(copies);
        assertThat(copies)
            .allMatch(at -> before.get(source).contains(at) || after.get(source).contains(at));
      }
    }
  }

  private Subscribe randomRequest(Random random) {
    Whereabouts where =
        Whereabouts.newBuilder()
            .setAt(city.randomCrossing(random).id())
            .setHeading(random.nextBoolean() ? null : 90.0 * random.nextInt(4))
            .setLookahead(2)
            .build();
    return new Subscribe(
        "v" + random.nextInt(16), SOURCES.get(random.nextInt(SOURCES.size())), where);
  }

  private Set<String> served(String source) {
    Set<String> places = new TreeSet<>();
    for (Subscribe request : subscribers.values()) {
      if (request.getSource().equals(source)) {
        places.add(request.getWhereabouts().getAt().orElseThrow());
        places.addAll(routes.get(request.getId()));
      }
    }
    return places;
  }

  private Topology withOtherLatencies(Random random) {
    List<Link> links = new ArrayList<>();
    for (Link link : city.topology().getLinks()) {
      links.add(Link.newBuilder(link).setLatencyMs(random.nextInt(3)).build());
    }
    return new Topology(city.topology().getSwitches(), links);
  }
}
