package io.interlock.bridge.openflow;

import io.interlock.records.GroupRequest;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Turns the IGMP reports (RFC 2236 and RFC 3376) from one edge port into requests for streams. It
 * passes on only a few each tick, so that no host can keep the controller busy.
 */
final class IgmpSnooper {
  static final int REQUESTS_PER_TICK = 20;

  private static final int ETHER_TYPE = 12;
  private static final int IP_HEADER = 14;
  private static final int IPV4 = 0x0800;
  private static final int PROTOCOL = 2;
  private static final int V1_REPORT = 0x12;
  private static final int V2_REPORT = 0x16;
  private static final int V2_LEAVE = 0x17;
  private static final int V3_REPORT = 0x22;
  private static final int IS_EXCLUDE = 2;
  private static final int TO_EXCLUDE = 4;
  private static final int BLOCK_SOURCES = 6;

  private final String switchId;
  private int budget = REQUESTS_PER_TICK;

  IgmpSnooper(String switchId) {
    this.switchId = switchId;
  }

  static boolean isCarriedBy(byte[] frame) {
    return frame.length >= IP_HEADER + 20
        && ByteBuffer.wrap(frame).getShort(ETHER_TYPE) == IPV4
        && frame[IP_HEADER + 9] == PROTOCOL;
  }

  void tick() {
    budget = REQUESTS_PER_TICK;
  }

  /** A frame that is cut short gives the requests that it holds whole. */
  List<GroupRequest> requests(byte[] frame) {
    ByteBuffer bytes = ByteBuffer.wrap(frame);
    int message = IP_HEADER + 4 * (frame[IP_HEADER] & 0xF);
    int type = message + 8 <= frame.length ? frame[message] : 0;
    List<GroupRequest> requests = new ArrayList<>();
    if (type == V1_REPORT || type == V2_REPORT || type == V2_LEAVE) {
      add(bytes, message + 4, type != V2_LEAVE, requests);
    }
    int records = type == V3_REPORT ? bytes.getChar(message + 6) : 0;
    for (int at = message + 8; records > 0 && at + 8 <= frame.length; records--) {
      int mode = frame[at];
      int sources = bytes.getChar(at + 2);
      if (mode != BLOCK_SOURCES) {
        add(bytes, at + 4, mode == IS_EXCLUDE || mode == TO_EXCLUDE || sources > 0, requests);
      }
      at += 8 + 4 * (sources + Byte.toUnsignedInt(frame[at + 1]));
    }
    return requests;
  }

  private void add(ByteBuffer frame, int groupAt, boolean join, List<GroupRequest> requests) {
    long group = Integer.toUnsignedLong(frame.getInt(groupAt));
    if (MulticastStreamAddresses.isGroup(group) && budget > 0) {
      budget--;
      String host =
          MulticastStreamAddresses.dotted(Integer.toUnsignedLong(frame.getInt(IP_HEADER + 12)));
      requests.add(new GroupRequest(switchId, host, group, join));
    }
  }
}
