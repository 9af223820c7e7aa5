package io.interlock.app.cli;

import io.interlock.records.LinkEnds;
import io.interlock.records.PlanningSettings;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.te.PlanningSettingsValidator;
import io.interlock.te.RoutingAlgorithm;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that steer the planner, offline and live. */
public final class RoutePlanningOptions {
  @Option(
      names = "--algorithm",
      paramLabel = "NAME",
      completionCandidates = AlgorithmNames.class,
      description = "One of ${COMPLETION-CANDIDATES}. Default: ${DEFAULT-VALUE}.")
  private String algorithm = PlanningSettingsValidator.DEFAULTS.getAlgorithm();

  @Option(
      names = "--paths",
      paramLabel = "N",
      description = "The most paths of one flow; 0 for no limit. Default: ${DEFAULT-VALUE}.")
  private int paths = PlanningSettingsValidator.DEFAULTS.getPaths();

  @Option(
      names = "--quantum",
      paramLabel = "Q",
      description = "Splits are multiples of this; 0 for any split. Default: ${DEFAULT-VALUE}.")
  private double quantum = PlanningSettingsValidator.DEFAULTS.getQuantum();

  @Option(
      names = "--budget",
      paramLabel = "TIME",
      description =
          "The longest that an update may take, unless a repair needs more; or 'none'."
              + " Default: 2s when live, none otherwise.")
  private @Nullable String budget;

  @Option(
      names = "--tolerance",
      paramLabel = "X",
      description =
          "Routes stay while they are within this fraction of a fresh plan's quality."
              + " Default: ${DEFAULT-VALUE}.")
  private double tolerance = PlanningSettingsValidator.DEFAULTS.getTolerance();

  @Option(
      names = "--headroom",
      paramLabel = "X",
      description = "The fraction of every link to leave free. Default: ${DEFAULT-VALUE}.")
  private double headroom = PlanningSettingsValidator.DEFAULTS.getHeadroom();

  @Option(
      names = "--lambda",
      paramLabel = "X",
      description =
          "Under dsrsu and grsu, the fraction of a path's free capacity that one flow may take."
              + " Default: ${DEFAULT-VALUE}.")
  private double lambda = PlanningSettingsValidator.DEFAULTS.getLambda();

  @Option(
      names = "--drain-link",
      arity = "2",
      paramLabel = "SWITCH",
      description = "Keep traffic off the link between two switches. May be repeated.")
  private List<String> drainedLinkEnds = new ArrayList<>();

  @Option(
      names = "--drain-switch",
      paramLabel = "SWITCH",
      description = "Let a switch carry only its own traffic. May be repeated.")
  private List<String> drainedSwitches = new ArrayList<>();

  /** The settings for a live network, checked. */
  public PlanningSettings settings() {
    return settings(PlanningSettingsValidator.DEFAULTS.getBudgetMs().orElse(null));
  }

  private PlanningSettings settings(@Nullable Double defaultBudgetMs) {
    return PlanningSettingsValidator.check(
        PlanningSettings.newBuilder()
            .setAlgorithm(algorithm)
            .setPaths(paths)
            .setQuantum(quantum)
            .setBudgetMs(budget == null ? defaultBudgetMs : milliseconds(budget))
            .setTolerance(tolerance)
            .setHeadroom(headroom)
            .setLambda(lambda)
            .setDrainedLinks(links(drainedLinkEnds))
            .setDrainedSwitches(List.copyOf(drainedSwitches))
            .build());
  }

  /** The same with no budget unless one was asked for. */
  public PlanningSettings offlineSettings() {
    return settings(null);
  }

  /** Refuses a drain of something that the network does not have. */
  public void requireDrainsIn(Network network) {
    requireIn(network, "--drain", links(drainedLinkEnds), drainedSwitches);
  }

  /** The links that a repeated flag of two switches names. */
  public static List<LinkEnds> links(List<String> ends) {
    return IntStream.range(0, ends.size() / 2)
        .mapToObj(link -> new LinkEnds(ends.get(2 * link), ends.get(2 * link + 1)))
        .toList();
  }

  /** Refuses, under the flag's name, a link or a switch that the network does not have. */
  public static void requireIn(
      Network network, String flagPrefix, List<LinkEnds> links, List<String> switches) {
    for (LinkEnds link : links) {
      if (network.linkNumber(link.getFrom(), link.getTo()) == Network.NONE
          && network.linkNumber(link.getTo(), link.getFrom()) == Network.NONE) {
        throw new BadInputException(
            "%s-link: the topology has no link between '%s' and '%s'"
                .formatted(flagPrefix, link.getFrom(), link.getTo()));
      }
    }
    for (String id : switches) {
      if (network.switchNumber(id) == Network.NONE) {
        throw new BadInputException(
            flagPrefix + "-switch: the topology has no switch '" + id + "'");
      }
    }
  }

  private static @Nullable Double milliseconds(String budget) {
    try {
      return budget.equals("none") ? null : new DurationConverter().convert(budget).toNanos() / 1e6;
    } catch (TypeConversionException e) {
      throw new BadInputException("--budget: " + e.getMessage(), e);
    }
  }

  static final class AlgorithmNames implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return RoutingAlgorithm.labels().iterator();
    }
  }
}
