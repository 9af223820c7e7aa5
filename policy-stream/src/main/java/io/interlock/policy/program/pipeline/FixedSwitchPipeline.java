package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.language.PacketField;
import io.interlock.schemas.BadInputException;
import java.util.List;

/** The tables of a switch whose layout cannot change. Packets start in the first. */
public record FixedSwitchPipeline(List<FixedSwitchPipeline.TableSpec> tables) {
  public static final int MAX_TABLES = 64;

  /**
   * One table.
   *
   * @param match the header fields that it can match, each by prefix
   * @param reads the earlier tables whose registers it can match
   * @param registerBits the width of the one register that it can write
   * @param next the later tables that it can send a packet to
   * @param output whether it can forward or drop a packet, and so end the pipeline
   */
  public record TableSpec(
      String name,
      List<PacketField> match,
      List<String> reads,
      long maxRules,
      int registerBits,
      List<String> next,
      boolean output) {}

  /** Refuses tables that do not form a valid pipeline. */
  public FixedSwitchPipeline {
    List<String> names = tables.stream().map(TableSpec::name).toList();
    require(
        !names.isEmpty() && names.size() <= MAX_TABLES,
        "a pipeline has from 1 to " + MAX_TABLES + " tables");
    for (int place = 0; place < names.size(); place++) {
      TableSpec table = tables.get(place);
      String name = "table " + table.name();
      require(names.indexOf(table.name()) == place, name + " is listed twice");
      require(table.maxRules() >= 1, name + " has to hold at least 1 rule");
      require(
          table.registerBits() >= 0 && table.registerBits() <= Long.SIZE,
          name + " has to have from 0 to 64 register bits");
      require(
          table.output() || !table.next().isEmpty(),
          name + " has neither an output nor a next table");
      for (String next : table.next()) {
        require(
            names.indexOf(next) > place, name + " leads to " + next + ", which is no later table");
      }
      for (String read : table.reads()) {
        require(
            names.subList(0, place).contains(read),
            name + " reads " + read + ", which is no earlier table");
      }
    }
  }

  TableSpec table(String name) {
    return tables.stream().filter(table -> table.name().equals(name)).findFirst().orElseThrow();
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }
}
