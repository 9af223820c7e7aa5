package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Rule;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.projectfloodlight.openflow.protocol.OFActionType;
import org.projectfloodlight.openflow.protocol.action.OFAction;
import org.projectfloodlight.openflow.protocol.action.OFActionGroup;
import org.projectfloodlight.openflow.protocol.action.OFActionOutput;
import org.projectfloodlight.openflow.protocol.action.OFActionSetField;
import org.projectfloodlight.openflow.protocol.action.OFActions;
import org.projectfloodlight.openflow.protocol.instruction.OFInstruction;
import org.projectfloodlight.openflow.protocol.instruction.OFInstructionApplyActions;
import org.projectfloodlight.openflow.protocol.instruction.OFInstructionGotoTable;
import org.projectfloodlight.openflow.protocol.instruction.OFInstructionMeter;
import org.projectfloodlight.openflow.protocol.instruction.OFInstructionWriteMetadata;
import org.projectfloodlight.openflow.protocol.oxm.OFOxm;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.MacAddress;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TableId;
import org.projectfloodlight.openflow.types.U64;

/**
 * Translates the actions of rules and buckets to OpenFlow and back.
 *
 * <p>A rule whose last action is output to the edge port goes to the delivery table, which knows
 * each host's Ethernet address. Any other output to the edge port cannot use that table, and is
 * sent to the broadcast address.
 */
final class OpenFlowActionCodec {
  /** The ingress port of a bucket's packets, or of a rule that does not test it. */
  static final long ANY_PORT = -1;

  private final OpenFlowSwitchProfile profile;

  OpenFlowActionCodec(OpenFlowSwitchProfile profile) {
    this.profile = profile;
  }

  static Action action(ActionKind kind, long value) {
    return new Action(kind, value, null);
  }

  static long inPort(List<FieldMatch> tests) {
    boolean tested =
        !tests.isEmpty() && tests.get(0).getField() == Field.IN_PORT && tests.get(0).getMask() != 0;
    return tested ? tests.get(0).getValue() : ANY_PORT;
  }

  /** The rule's instructions, in the order in which a switch runs them. */
  List<OFInstruction> encodeRule(Rule rule, int protocol) {
    List<Action> actions = rule.getActions();
    long inPort = inPort(rule.getMatch());
    List<OFInstruction> instructions = new ArrayList<>();
    List<OFAction> applied = new ArrayList<>();
    OFInstruction metadata = null;
    OFInstruction next = null;
    for (int place = 0; place < actions.size(); place++) {
      Action action = actions.get(place);
      long value = action.getValue();
      if (action.getKind() == ActionKind.METER) {
        instructions.add(OF13.instructions().meter(profile.toMeter(value)));
      } else if (action.getKind() == ActionKind.GOTO_TABLE) {
        next = goTo(profile.tableMap().gotoTargetFor((int) value));
      } else if (action.getField().orElse(null) == Field.METADATA) {
        metadata = OF13.instructions().writeMetadata(U64.of(value), U64.NO_MASK);
      } else if (place == actions.size() - 1
          && isDelivery(action)
          && value != inPort
          && !endsTagged(rule)) {
        next = goTo(profile.tableMap().delivery());
      } else {
        applied.addAll(encode(action, inPort, protocol));
      }
    }
    if (!applied.isEmpty()) {
      instructions.add(OF13.instructions().applyActions(applied));
    }
    if (metadata != null) {
      instructions.add(metadata);
    }
    if (next != null) {
      instructions.add(next);
    }
    return instructions;
  }

  List<OFAction> encodeBucket(List<Action> actions) {
    List<OFAction> encoded = new ArrayList<>();
    for (int place = 0; place < actions.size(); place++) {
      Action action = actions.get(place);
      // A bucket holds a set of actions, of which the output runs last.
      if (action.getKind() == ActionKind.OUTPUT && place < actions.size() - 1) {
        throw new UntranslatableEntryException("a bucket's one output must be its last action");
      }
      encoded.addAll(encode(action, ANY_PORT, 0));
    }
    return encoded;
  }

  /** The instructions may come in any order. */
  List<Action> decodeRule(List<OFInstruction> instructions, long inPort) {
    List<Action> actions = new ArrayList<>();
    List<Action> ending = new ArrayList<>();
    for (OFInstruction instruction : instructions) {
      if (instruction instanceof OFInstructionMeter meter) {
        actions.add(0, action(ActionKind.METER, profile.fromMeter(meter.getMeterId())));
      } else if (instruction instanceof OFInstructionApplyActions apply) {
        actions.addAll(decode(apply.getActions(), inPort));
      } else if (instruction instanceof OFInstructionWriteMetadata write) {
        long value = write.getMetadata().getValue();
        ending.add(0, new Action(ActionKind.SET_FIELD, value, Field.METADATA));
      } else if (instruction instanceof OFInstructionGotoTable next) {
        int tableId = next.getTableId().getValue();
        ending.add(
            tableId == profile.tableMap().delivery()
                ? action(ActionKind.OUTPUT, profile.edgePort())
                : action(ActionKind.GOTO_TABLE, profile.tableMap().tableAt(tableId)));
      } else {
        throw new UntranslatableEntryException(
            "Interlock has no instruction like " + instruction.getType());
      }
    }
    actions.addAll(ending);
    return actions;
  }

  List<Action> decode(List<OFAction> encoded, long inPort) {
    List<Action> actions = new ArrayList<>();
    boolean mpls = profile.tagging() == TunnelEncapsulation.MPLS;
    for (OFAction action : encoded) {
      OFActionType type = action.getType();
      if (action instanceof OFActionOutput output) {
        OFPort port = output.getPort();
        actions.add(
            action(ActionKind.OUTPUT, port.equals(OFPort.IN_PORT) ? inPort : port.getPortNumber()));
      } else if (action instanceof OFActionGroup group) {
        actions.add(action(ActionKind.GROUP, profile.fromGroup(group.getGroup())));
      } else if (action instanceof OFActionSetField set) {
        decodeSetField(set.getField(), actions);
      } else if (type == (mpls ? OFActionType.PUSH_MPLS : OFActionType.PUSH_VLAN)) {
        actions.add(action(ActionKind.PUSH_TAG, 0));
      } else if (type == (mpls ? OFActionType.POP_MPLS : OFActionType.POP_VLAN)) {
        actions.add(action(ActionKind.POP_TAG, 0));
      } else {
        throw new UntranslatableEntryException("Interlock has no action like " + type);
      }
    }
    return actions;
  }

  private void decodeSetField(OFOxm<?> oxm, List<Action> actions) {
    OptionalLong tag = profile.fromTag(oxm);
    int last = actions.size() - 1;
    if (tag.isPresent() && last >= 0 && actions.get(last).equals(action(ActionKind.PUSH_TAG, 0))) {
      actions.set(last, action(ActionKind.PUSH_TAG, tag.getAsLong()));
    } else if (tag.isPresent()) {
      actions.add(new Action(ActionKind.SET_FIELD, tag.getAsLong(), Field.TAG));
    } else if (!(oxm.getValue() instanceof MacAddress)) {
      FieldMatch value = MatchFieldMapping.read(oxm);
      actions.add(new Action(ActionKind.SET_FIELD, value.getValue(), value.getField()));
    }
  }

  private List<OFAction> encode(Action action, long inPort, int protocol) {
    OFActions make = OF13.actions();
    long value = action.getValue();
    boolean mpls = profile.tagging() == TunnelEncapsulation.MPLS;
    return switch (action.getKind()) {
      case PUSH_TAG ->
          List.of(
              mpls ? make.pushMpls(EthType.MPLS_UNICAST) : make.pushVlan(EthType.VLAN_FRAME),
              make.setField(profile.toTag(value)));
      case POP_TAG -> List.of(mpls ? make.popMpls(EthType.IPv4) : make.popVlan());
      case SET_FIELD -> {
        Field field = action.getField().orElseThrow();
        yield List.of(
            make.setField(
                field == Field.TAG
                    ? profile.toTag(value)
                    : MatchFieldMapping.of(field, protocol).exact(value)));
      }
      case GROUP -> List.of(make.group(profile.toGroup(value)));
      case OUTPUT -> {
        // OpenFlow sends a packet back out of its ingress port only by the IN_PORT port.
        OFPort port = value == inPort ? OFPort.IN_PORT : OFPort.of((int) value);
        yield isDelivery(action)
            ? EdgePortActions.deliver(MacAddress.BROADCAST, port)
            : List.of(EdgePortActions.output(port));
      }
      case METER, GOTO_TABLE ->
          throw new UntranslatableEntryException(action.getKind() + " is out of place");
    };
  }

  /** Whether packets leave the rule tagged. The delivery table cannot match their IP address. */
  private static boolean endsTagged(Rule rule) {
    boolean tagged =
        rule.getMatch().stream()
            .anyMatch(test -> test.getField() == Field.TAG && test.getValue() != 0);
    for (Action action : rule.getActions()) {
      tagged =
          action.getKind() == ActionKind.PUSH_TAG
              || (tagged && action.getKind() != ActionKind.POP_TAG);
    }
    return tagged;
  }

  private boolean isDelivery(Action action) {
    return action.getKind() == ActionKind.OUTPUT && action.getValue() == profile.edgePort();
  }

  private static OFInstruction goTo(int tableId) {
    return OF13.instructions().gotoTable(TableId.of(tableId));
  }
}
