package io.interlock.policy.multicast;

import io.interlock.records.multicast.GenerationUse;
import io.interlock.records.multicast.Publication;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The generations of addresses that may carry streams. There are only a few generations, and while
 * updates are held back any number of views can pass. So they cannot simply be used in turn, or new
 * trees would be written over rules that are still in use.
 *
 * @param uses oldest first; never empty
 */
record StreamGenerationHistory(List<GenerationUse> uses) {
  static StreamGenerationHistory of(Publication progress) {
    return new StreamGenerationHistory(
        progress.getGenerations().isEmpty()
            ? List.of(new GenerationUse(progress.getGeneration(), 0L, true))
            : progress.getGenerations());
  }

  int current() {
    return uses.get(uses.size() - 1).getGeneration();
  }

  /** After an update that may have written some rules of this target. */
  StreamGenerationHistory partlyWritten(long target) {
    return new StreamGenerationHistory(
        IntStream.range(0, uses.size())
            .mapToObj(
                at ->
                    covers(at, target)
                        ? GenerationUse.newBuilder(uses.get(at)).setWritten(true).build()
                        : uses.get(at))
            .toList());
  }

  /** After every stream has switched over to the current generation. */
  StreamGenerationHistory switchedOver() {
    return new StreamGenerationHistory(List.of(new GenerationUse(current(), 0L, true)));
  }

  /**
   * Begins a generation: the next that is free, or else the oldest of which nothing was written, or
   * at worst the oldest after the one that was last whole.
   */
  StreamGenerationHistory advanced(long firstTarget) {
    int generation =
        IntStream.range(1, MulticastStreamAddresses.GENERATIONS)
            .map(step -> (current() + step) % MulticastStreamAddresses.GENERATIONS)
            .filter(next -> uses.stream().noneMatch(use -> use.getGeneration() == next))
            .findFirst()
            .orElseGet(this::leastHarmfulToReuse);
    List<GenerationUse> next = new ArrayList<>(uses);
    next.removeIf(use -> use.getGeneration() == generation);
    next.add(new GenerationUse(generation, firstTarget, false));
    return new StreamGenerationHistory(next);
  }

  private int leastHarmfulToReuse() {
    return uses.subList(0, uses.size() - 1).stream()
        .filter(use -> !use.getWritten())
        .findFirst()
        .orElse(uses.get(1))
        .getGeneration();
  }

  private boolean covers(int at, long target) {
    return uses.get(at).getFirstTarget() <= target
        && (at + 1 == uses.size() || target < uses.get(at + 1).getFirstTarget());
  }
}
