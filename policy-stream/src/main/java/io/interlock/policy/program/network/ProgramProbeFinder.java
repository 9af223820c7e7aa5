package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.records.FieldMatch;
import io.interlock.records.PolicyProbe;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * Finds a witness packet for each way by which a program sends packets on from an ingress. A
 * witness is a packet that could be real: it has ports only if its protocol does, and it is not
 * addressed to a stream, whose rules come before the program's.
 */
final class ProgramProbeFinder {
  static final int MAX_PROBES = 2000;

  private static final int MAX_ROUTES_NAMED = 3;
  private static final long TCP = 6;
  private static final long UDP = 17;

  /** A packet's value for each field, and how many witnesses its ingress had before it. */
  private record Witness(int ingress, int rank, List<Long> fields) {}

  private record VisitedNode(DecisionDiagram<ProgramForwardingStep> node, boolean hasPorts) {}

  private final int ingress;
  private final long[] packet = new long[PacketField.ALL.size()];
  private final Set<VisitedNode> visited = new HashSet<>();
  private final Set<DecisionDiagram<ProgramForwardingStep>> leaves = new HashSet<>();
  private final List<Witness> witnesses = new ArrayList<>();

  private ProgramProbeFinder(int ingress) {
    this.ingress = ingress;
    packet[PacketField.PROTO.level()] = TCP;
  }

  /**
   * The probes. The ingresses take turns, so that each has some if there are too many.
   *
   * @param program the decision graph of the whole network, which names the routes
   * @param graphs that of each ingress, with the fields in their first order
   */
  static List<PolicyProbe> probes(
      Network network,
      DecisionDiagram<MiddleboxVerdictTree> program,
      SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs) {
    List<Witness> all = new ArrayList<>();
    graphs.forEach(
        (ingress, graph) -> {
          ProgramProbeFinder finder = new ProgramProbeFinder(ingress);
          finder.search(graph);
          all.addAll(finder.witnesses);
        });
    return all.stream()
        .sorted(Comparator.comparingInt(Witness::rank))
        .limit(MAX_PROBES)
        .map(witness -> probeOf(witness, network, program))
        .toList();
  }

  private void search(DecisionDiagram<ProgramForwardingStep> node) {
    boolean hasPorts = MiddleboxVerdictRules.hasPorts(packet[PacketField.PROTO.level()]);
    if (witnesses.size() == MAX_PROBES || !visited.add(new VisitedNode(node, hasPorts))) {
      return;
    }
    if (node.isLeaf()) {
      if (forwards(node.value()) && leaves.add(node)) {
        witnesses.add(
            new Witness(ingress, witnesses.size(), LongStream.of(packet).boxed().toList()));
      }
      return;
    }
    PacketField field = PacketField.ALL.get(node.level());
    long[] starts = node.starts();
    long before = packet[node.level()];
    for (int range = 0; range < starts.length; range++) {
      long last = (range + 1 < starts.length ? starts[range + 1] : field.size()) - 1;
      for (long value : valuesToTry(field, starts[range], last, hasPorts).toArray()) {
        packet[node.level()] = value;
        search(node.children().get(range));
      }
    }
    packet[node.level()] = before;
  }

  private static LongStream valuesToTry(
      PacketField field, long first, long last, boolean hasPorts) {
    return switch (field) {
      case SRC_IP, DSCP -> LongStream.of(first);
      case DST_IP -> LongStream.of(first, last).filter(address -> !isStream(address)).limit(1);
      case PROTO ->
          LongStream.of(TCP, UDP, first).filter(value -> first <= value && value <= last).limit(1);
      case SRC_PORT, DST_PORT -> LongStream.of(first).filter(port -> hasPorts || port == 0);
    };
  }

  private static boolean isStream(long address) {
    return MulticastStreamAddresses.isGroup(address) || MulticastStreamAddresses.isLocator(address);
  }

  /** Whether the program itself sends on the first packet of a flow. */
  private static boolean forwards(ProgramForwardingStep step) {
    return step instanceof ProgramForwardingStep.VerdictLookup lookup
        ? forwards(lookup.unknown())
        : step != ProgramForwardingStep.End.DROP && step != ProgramForwardingStep.End.NORMAL;
  }

  private static PolicyProbe probeOf(
      Witness witness, Network network, DecisionDiagram<MiddleboxVerdictTree> program) {
    String source = network.node(witness.ingress()).getId();
    String routes =
        program.valueAt(witness.fields()::get).enteringAt(source).routes().stream()
            .map(Object::toString)
            .distinct()
            .limit(MAX_ROUTES_NAMED)
            .collect(Collectors.joining(" or "));
    List<FieldMatch> headers =
        PacketField.ALL.stream()
            .map(field -> FieldMatches.exact(field.onSwitch(), witness.fields().get(field.level())))
            .toList();
    return new PolicyProbe("route " + routes, source, headers, List.of());
  }
}
