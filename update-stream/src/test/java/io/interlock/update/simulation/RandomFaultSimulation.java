package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.ForwardingKind;
import io.interlock.records.Link;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Rule;
import io.interlock.records.SchedulerKind;
import io.interlock.records.TableChange;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.WantedEntry;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;

/**
 * One seeded run of a small network: targets that supersede each other, while switches straggle,
 * refuse, fall mute and reboot, answers are lost, late and repeated, links fail, and the controller
 * restarts. The checker inspects every write. In the end every fault is removed, and the tables
 * must hold the last target and nothing else.
 */
final class RandomFaultSimulation {
  private static final long SETTLE_MS = 5000;

  private final Random random;
  private final RandomRoutings routes;
  private final SchedulerHarness harness;
  private final List<UnreliableSwitch> switches;
  private final UpdateSettings settings;
  private long tableTargets;
  private boolean injectsFaults = true;

  RandomFaultSimulation(long seed, SchedulerKind scheduler, boolean restoring) {
    random = new Random(seed * 0x9E37_79B9_7F4A_7C15L);
    routes = new RandomRoutings(random);
    harness = new SchedulerHarness(routes.topology);
    harness.scheduler.restoresAfterEveryEntry = restoring;
    harness.scheduler.backgroundMs = () -> random.nextInt(8);
    harness.afterWrite = this::requireNoFallbackLoop;
    switches = List.copyOf(harness.switches.values());
    switches.forEach(this::makeUnreliable);
    settings =
        UpdateSettings.newBuilder()
            .setScheduler(scheduler)
            .setForwarding(
                List.of(ForwardingKind.WCMP, ForwardingKind.TUNNEL, ForwardingKind.MERGED)
                    .get(random.nextInt(3)))
            .setQuantum(random.nextBoolean() ? 0.25 : 0)
            .setDrainMs(10L * random.nextInt(2))
            .setWindowMs(20L * random.nextInt(2))
            .setTimeoutMs(100)
            .setPatienceMs(250)
            .setReconcileMs(2000L * random.nextInt(2))
            .setFallback(random.nextBoolean())
            .setSearchSteps(200)
            .build();
  }

  SchedulerHarness harness() {
    return harness;
  }

  void run() {
    harness.start(settings);
    offerRouting();
    harness.clock.runFor(random.nextInt(200));
    for (int left = 2 + random.nextInt(7); left > 0; left--) {
      injectRandomEvent();
      harness.clock.runFor(random.nextInt(4) == 0 ? 600 : random.nextInt(60));
    }
    injectsFaults = false;
    harness.clock.runFor(SETTLE_MS);
    requireOneReportForEachTarget();
    removeAllLimitsAndFailures();
    List<FlowRoute> last = routes.next(harness.view().getTopology(), true);
    harness.route(last);
    harness.clock.runFor(SETTLE_MS);
    requireOneReportForEachTarget();
    requireTablesHoldOnly(last);
  }

  private void makeUnreliable(UnreliableSwitch node) {
    node.makeUnreliable(random, () -> injectsFaults);
    if (random.nextInt(12) == 0) {
      node.tables.limit(TableLayout.TRANSIT, 2 + random.nextInt(4));
    }
  }

  private void injectRandomEvent() {
    UnreliableSwitch node = switches.get(random.nextInt(switches.size()));
    switch (random.nextInt(14)) {
      case 0, 1, 7 -> flipLink();
      case 2 -> {
        node.mute(true);
        harness.clock.after(random.nextInt(900), () -> node.mute(false));
      }
      case 3 -> {
        node.disconnect();
        harness.clock.after(random.nextInt(600), node::connect);
      }
      case 4 -> {
        harness.restart();
        switches.forEach(each -> harness.clock.after(random.nextInt(40), each::connect));
      }
      case 5 -> node.reboot();
      case 6 -> offerTableTarget(node, random.nextInt(3));
      default -> offerRouting();
    }
  }

  private void offerRouting() {
    harness.route(routes.next(harness.view().getTopology(), random.nextInt(5) > 0));
  }

  private void flipLink() {
    List<Link> links = harness.view().getTopology().getLinks();
    Link link = links.get(random.nextInt(links.size()));
    NetworkView view = harness.setLink(link.getFrom(), link.getTo(), !link.getUp());
    harness.clock.after(random.nextInt(20), () -> harness.tellScheduler(view));
    harness.clock.after(random.nextInt(40), this::offerRouting);
  }

  /** Another owner's rules, which match no flow's packets but take slots and room. */
  private void offerTableTarget(UnreliableSwitch node, int rules) {
    List<WantedEntry> entries = new ArrayList<>();
    for (int rule = 0; rule < rules; rule++) {
      Rule entry =
          new Rule(
              TableLayout.TRANSIT,
              7,
              List.of(FieldMatches.exact(Field.TAG, 9000 + rule)),
              List.of(),
              0);
      entries.add(new WantedEntry(node.id, entry, rule));
    }
    List<LinkLoad> loads = rules == 0 ? List.of() : List.of(new LinkLoad("A", "B", 2.0 * rules));
    harness.tellScheduler(new TableTarget("policy", ++tableTargets, "test", entries, loads));
  }

  private void removeAllLimitsAndFailures() {
    offerTableTarget(switches.get(0), 0);
    Topology roomy =
        NetworkShorthand.with(routes.topology, "ABCDEF", node -> node.setRuleCapacity(1000));
    switches.forEach(node -> node.tables.limit(TableLayout.TRANSIT, 1000));
    harness.tellScheduler(harness.change(roomy));
    harness.clock.runFor(SETTLE_MS);
  }

  private void requireOneReportForEachTarget() {
    List<UpdateReport> reports = harness.sent(UpdateReport.class);
    assertThat(targetsReported(reports, "routing"))
        .isEqualTo(LongStream.rangeClosed(1, harness.targetsOffered()).boxed().toList());
    assertThat(targetsReported(reports, "policy"))
        .isEqualTo(LongStream.rangeClosed(1, tableTargets).boxed().toList());
    for (UpdateReport report : reports) {
      assertThat(report.getReason().isEmpty()).isEqualTo(report.getOutcome() == Outcome.COMPLETED);
    }
    assertThat(harness.rejections).isEmpty();
  }

  private static List<Long> targetsReported(List<UpdateReport> reports, String owner) {
    return reports.stream()
        .filter(report -> report.getOwner().equals(owner))
        .map(UpdateReport::getTarget)
        .toList();
  }

  private void requireTablesHoldOnly(List<FlowRoute> target) {
    assertThat(harness.lastReport().getReason()).isEmpty();
    Network network = new Network(routes.topology);
    List<FlowRoute> carried = harness.carriedRoutes();
    for (FlowRoute wanted : target.stream().filter(route -> !route.getPaths().isEmpty()).toList()) {
      List<FlowRoute> actual =
          carried.stream().filter(route -> route.getId().equals(wanted.getId())).toList();
      assertThat(FlowRates.rateMbps(actual.get(0).getPaths()))
          .isCloseTo(FlowRates.rateMbps(wanted.getPaths()), within(1e-3));
      double[] wantedLoads = FlowRates.loadsMbps(network, List.of(wanted));
      double[] loads = FlowRates.loadsMbps(network, actual);
      for (int link = 0; link < loads.length; link++) {
        // Cancelling a cycle of WCMP weights lowers a link's load, and nothing raises one.
        assertThat(loads[link]).isLessThan(wantedLoads[link] + 1e-3);
      }
    }
    harness.route(List.of());
    harness.clock.runFor(SETTLE_MS);
    for (UnreliableSwitch node : switches) {
      int fallback = settings.getFallback() ? switches.size() : 0;
      assertThat(node.tables.ruleCount(TableLayout.FALLBACK)).isEqualTo(fallback);
      assertThat(TableEntries.of(node.tables.snapshot())).hasSize(fallback);
    }
  }

  /** The checker follows only offered flows, and the fallback must not loop for any packet. */
  private void requireNoFallbackLoop(TableChange change) {
    if (change.getWrite().entry() instanceof Rule rule && rule.getTable() == TableLayout.FALLBACK) {
      PacketHeaders packet = PacketHeaders.matching(rule.getMatch());
      Optional<String> at = Optional.of(change.getSwitchId());
      for (int hops = 0; at.isPresent(); hops++) {
        assertThat(hops).as("a loop after %s", change).isLessThanOrEqualTo(switches.size());
        at = fallbackHop(at.get(), packet);
      }
    }
  }

  private Optional<String> fallbackHop(String from, PacketHeaders packet) {
    Rule rule = harness.switches.get(from).tables.lookup(TableLayout.FALLBACK, packet);
    return routes.topology.getLinks().stream()
        .filter(link -> rule != null && link.getFrom().equals(from))
        .filter(
            link ->
                rule.getActions()
                    .contains(
                        new Action(
                            ActionKind.OUTPUT, (long) link.getFromPort().orElseThrow(), null)))
        .map(Link::getTo)
        .findFirst();
  }
}
