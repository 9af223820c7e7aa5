package io.interlock.policy.access;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.PolicyHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.records.AccessEntry;
import io.interlock.records.AccessList;
import io.interlock.records.AccessTarget;
import io.interlock.records.NetworkView;
import io.interlock.records.PolicyReceipt;
import io.interlock.records.Switch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;

/**
 * Turns an access list into a target for each of its switches. If any switch cannot take the list,
 * none gets it. It stores no rows, since the scheduler keeps the targets.
 */
public final class AccessListHandler implements PolicyHandler {
  public static final PolicyHandlerRegistration REGISTRATION =
      new PolicyHandlerRegistration(
          "access", List.of(AccessList.class), List.of(), rows -> new AccessListHandler());

  private AccessListHandler() {}

  @Override
  public void handle(PolicyEventContext context) {
    if (!(context.event() instanceof AccessList list)) {
      return;
    }
    PolicyReceipt receipt;
    try {
      NetworkView view =
          context
              .view()
              .orElseThrow(() -> new BadInputException("the network has no topology yet"));
      List<String> owners = new ArrayList<>();
      for (AccessTarget target : targets(list, new Network(view.getTopology()))) {
        context.decision().emit(Topic.CHECKER_JOURNAL, target);
        context.decision().emit(Topic.UPDATE_JOURNAL, target);
        owners.add(AccessTableConventions.owner(target.getSwitchId()));
      }
      receipt = new PolicyReceipt(list.getNumber(), null, owners);
    } catch (BadInputException e) {
      context.decision().reject(e.reason());
      receipt = new PolicyReceipt(list.getNumber(), e.reason(), List.of());
    }
    context.decision().emit(Topic.REPORTS, receipt);
  }

  private static List<AccessTarget> targets(AccessList list, Network network) {
    List<AccessEntry> entries = AccessListExpander.expand(list.getRules());
    List<String> ids =
        list.getSwitches().isEmpty()
            ? network.topology().getSwitches().stream().map(Switch::getId).toList()
            : list.getSwitches().stream().distinct().toList();
    String name = list.getName().strip();
    String cause = "access list " + (name.isEmpty() ? Long.toString(list.getNumber()) : name);
    List<AccessTarget> targets = new ArrayList<>();
    for (String id : ids) {
      int node = network.switchNumber(id);
      if (node == Network.NONE) {
        throw new BadInputException("the network has no switch " + id);
      }
      int capacity = AccessTableConventions.capacity(network.node(node));
      if (entries.size() > capacity) {
        throw new BadInputException(
            "%d rules expand to %d entries, and switch %s has room for %d"
                .formatted(list.getRules().size(), entries.size(), id, capacity));
      }
      targets.add(new AccessTarget(id, list.getNumber(), cause, entries, list.getAllowTransient()));
    }
    return targets;
  }
}
