package io.interlock.policy;

import io.interlock.policy.multicast.MulticastSubscriptionHandler;
import io.interlock.policy.multicast.StreamDrainForecast;
import io.interlock.policy.program.ProgramDrainForecast;
import io.interlock.policy.program.ProgramRolloutHandler;
import io.interlock.records.LinkLoad;
import io.interlock.records.NetworkView;
import io.interlock.schemas.network.Network;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * What the program and the streams do under some drains, for a preview or a status.
 *
 * @param routes the program's routes that still cross a drain, such as {@code opt(gw -> c -> d)}
 * @param streams the streams that do, such as "stream from A to D, E"
 * @param loads what the program then reserves
 */
public record PolicyDrainForecast(List<String> routes, List<String> streams, List<LinkLoad> loads) {
  /**
   * Changes nothing. It compiles the program, which can take seconds for a large one.
   *
   * @param rows all that the policy stage has stored for one network
   * @param view the network, with the drains that are proposed or in force
   */
  public static PolicyDrainForecast of(SortedMap<String, SpecificRecord> rows, NetworkView view) {
    Network network = new Network(view);
    ProgramDrainForecast program =
        ProgramDrainForecast.of(
            PolicyDecider.rowsOf(ProgramRolloutHandler.REGISTRATION, rows), network);
    List<String> streams =
        StreamDrainForecast.streamsOnDrains(
            PolicyDecider.rowsOf(MulticastSubscriptionHandler.REGISTRATION, rows), network);
    return new PolicyDrainForecast(program.routesOnDrains(), streams, program.loads());
  }
}
