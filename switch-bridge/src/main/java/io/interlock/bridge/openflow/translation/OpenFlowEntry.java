package io.interlock.bridge.openflow.translation;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.projectfloodlight.openflow.protocol.OFFlowModFlags;
import org.projectfloodlight.openflow.protocol.OFFlowStatsEntry;
import org.projectfloodlight.openflow.protocol.OFMatchV3;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFOxmList;
import org.projectfloodlight.openflow.protocol.instruction.OFInstruction;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.oxm.OFOxm;
import org.projectfloodlight.openflow.types.OFBufferId;
import org.projectfloodlight.openflow.types.OFGroup;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.OFValueType;
import org.projectfloodlight.openflow.types.TableId;
import org.projectfloodlight.openflow.types.U64;

/** An entry of an OpenFlow table, apart from its counters. */
public record OpenFlowEntry(
    Key key, long cookie, int idleSeconds, List<OFInstruction> instructions) {
  /** What identifies a flow entry in a switch. */
  public record Key(int tableId, int priority, Match match) {
    public static Key of(OFFlowStatsEntry held) {
      return of(held.getTableId(), held.getPriority(), held.getMatch());
    }

    static Key of(TableId table, int priority, Match reported) {
      List<OFOxm<?>> fields = new ArrayList<>();
      ((OFMatchV3) reported).getOxmList().forEach(field -> fields.add(canonical(field)));
      return new Key(table.getValue(), priority, OF13.matchV3(OFOxmList.ofList(fields)));
    }

    /** A switch may report bits that lie outside a mask. */
    private static <F extends OFValueType<F>> OFOxm<F> canonical(OFOxm<F> field) {
      return field.isMasked()
          ? OF13.oxms()
              .fromValueAndMask(
                  field.getValue().applyMask(field.getMask()),
                  field.getMask(),
                  field.getMatchField())
          : field;
    }

    /** Deletes the entry with this key, if it has the owner's cookie. */
    public OFMessage.Builder delete(FlowCookie owner) {
      return OF13.buildFlowDeleteStrict()
          .setTableId(TableId.of(tableId))
          .setPriority(priority)
          .setMatch(match)
          .setCookie(U64.of(owner.bits()))
          .setCookieMask(FlowCookie.MASK)
          .setBufferId(OFBufferId.NO_BUFFER)
          .setOutPort(OFPort.ANY)
          .setOutGroup(OFGroup.ANY);
    }
  }

  public static OpenFlowEntry of(OFFlowStatsEntry held) {
    return new OpenFlowEntry(
        Key.of(held), held.getCookie().getValue(), held.getIdleTimeout(), held.getInstructions());
  }

  /** Inserts the entry, or replaces the one with the same key in a single step. */
  public OFMessage.Builder add() {
    boolean tellsOfExpiry = idleSeconds > 0 && FlowCookie.RULE.marks(U64.of(cookie));
    return OF13.buildFlowAdd()
        .setFlags(tellsOfExpiry ? Set.of(OFFlowModFlags.SEND_FLOW_REM) : Set.of())
        .setTableId(TableId.of(key.tableId))
        .setPriority(key.priority)
        .setMatch(key.match)
        .setCookie(U64.of(cookie))
        .setIdleTimeout(idleSeconds)
        .setBufferId(OFBufferId.NO_BUFFER)
        .setOutPort(OFPort.ANY)
        .setOutGroup(OFGroup.ANY)
        .setInstructions(instructions);
  }
}
