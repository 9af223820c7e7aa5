package io.interlock.bench.tcam;

import io.interlock.records.Field;
import io.interlock.update.tcam.FiveTupleRanges;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/** Seeded lists that run from narrow rules to a catch-all, for when no real ones are at hand. */
enum SyntheticAccessLists {
  ACL(0.002),
  IPC(0.04),
  FW(0.3);

  private static final int[] PREFIX_LENGTHS = {32, 32, 32, 28, 24, 24, 16};
  private static final int[] SERVICES = {22, 25, 53, 80, 123, 443, 1521, 8080};

  /** The share of addresses that are wildcards, which sets how much the rules overlap. */
  private final double wildcards;

  SyntheticAccessLists(double wildcards) {
    this.wildcards = wildcards;
  }

  List<FiveTupleRanges> generate(int size, long seed) {
    Random random = new Random(seed);
    long[] hosts = random.longs(Math.max(4, size / 4), 0, 1L << 32).toArray();
    Set<FiveTupleRanges> boxes = new LinkedHashSet<>(List.of(FiveTupleRanges.ALL));
    while (boxes.size() < size) {
      FiveTupleRanges ranges = FiveTupleRanges.ALL;
      for (Field field : List.of(Field.IPV4_SRC, Field.IPV4_DST)) {
        if (random.nextDouble() >= wildcards) {
          long free = (1L << (32 - PREFIX_LENGTHS[random.nextInt(PREFIX_LENGTHS.length)])) - 1;
          long host = hosts[random.nextInt(hosts.length)];
          ranges = ranges.with(field, host & ~free, host | free);
        }
      }
      boxes.add(random.nextInt(10) == 0 ? ranges : withService(ranges, random));
    }
    List<FiveTupleRanges> list = new ArrayList<>(boxes);
    list.sort(Comparator.comparingDouble(SyntheticAccessLists::volume));
    return list;
  }

  private static FiveTupleRanges withService(FiveTupleRanges ranges, Random random) {
    int protocol = random.nextBoolean() ? 6 : 17;
    int port = SERVICES[random.nextInt(SERVICES.length)];
    boolean range = random.nextInt(10) == 0;
    return ranges
        .with(Field.PROTOCOL, protocol, protocol)
        .with(Field.DST_PORT, range ? 1024 : port, range ? 0xFFFF : port);
  }

  private static double volume(FiveTupleRanges ranges) {
    return FiveTupleRanges.FIELDS.stream()
        .mapToDouble(field -> ranges.high(field) - ranges.low(field) + 1.0)
        .reduce(1, (product, width) -> product * width);
  }
}
