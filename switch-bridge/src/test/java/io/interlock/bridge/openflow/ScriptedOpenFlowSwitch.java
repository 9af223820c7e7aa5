package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.EnumSet;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.projectfloodlight.openflow.protocol.OFBadRequestCode;
import org.projectfloodlight.openflow.protocol.OFBarrierRequest;
import org.projectfloodlight.openflow.protocol.OFEchoReply;
import org.projectfloodlight.openflow.protocol.OFEchoRequest;
import org.projectfloodlight.openflow.protocol.OFFeaturesRequest;
import org.projectfloodlight.openflow.protocol.OFGroupCapabilities;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFRoleRequest;
import org.projectfloodlight.openflow.protocol.OFStatsRequest;
import org.projectfloodlight.openflow.protocol.OFStatsType;
import org.projectfloodlight.openflow.types.DatapathId;

/**
 * The far end of an OpenFlow connection. It answers as an able, empty switch would, except for the
 * messages that a test holds back to answer as it likes.
 */
final class ScriptedOpenFlowSwitch implements AutoCloseable {
  private final Socket socket = new Socket();
  private final long dpid;
  private final BlockingQueue<OFMessage> held = new LinkedBlockingQueue<>();
  private final CountDownLatch ended = new CountDownLatch(1);
  private volatile Predicate<OFMessage> holding;
  private volatile boolean reading = true;

  ScriptedOpenFlowSwitch(InetSocketAddress bridge, long dpid, Predicate<OFMessage> holding)
      throws IOException {
    this.dpid = dpid;
    this.holding = holding;
    socket.setTcpNoDelay(true);
    socket.connect(bridge);
    send(OF13.buildHello().build());
    Thread reader = new Thread(this::serve);
    reader.setDaemon(true);
    reader.start();
  }

  static byte[] bytesOf(OFMessage message) {
    ByteBuf bytes = Unpooled.buffer();
    message.writeTo(bytes);
    return ByteBufUtil.getBytes(bytes);
  }

  /** What an able, empty switch replies; null for a message that needs no reply. */
  static OFMessage replyTo(OFMessage request, long dpid) {
    OFMessage.Builder reply = null;
    if (request instanceof OFFeaturesRequest) {
      reply = OF13.buildFeaturesReply().setDatapathId(DatapathId.of(dpid)).setNTables((short) 8);
    } else if (request instanceof OFBarrierRequest) {
      reply = OF13.buildBarrierReply();
    } else if (request instanceof OFEchoRequest) {
      reply = OF13.buildEchoReply();
    } else if (request instanceof OFRoleRequest role) {
      reply = OF13.buildRoleReply().setRole(role.getRole()).setGenerationId(role.getGenerationId());
    } else if (request instanceof OFStatsRequest<?> stats) {
      reply = replyTo(stats.getStatsType());
    }
    return reply == null ? null : reply.setXid(request.getXid()).build();
  }

  private static OFMessage.Builder replyTo(OFStatsType type) {
    return switch (type) {
      case GROUP_FEATURES ->
          OF13.buildGroupFeaturesStatsReply()
              .setTypes(0xF)
              .setCapabilities(EnumSet.allOf(OFGroupCapabilities.class))
              .setActionsSelect(0xFFFF_FFFFL);
      case METER_FEATURES ->
          OF13.buildMeterFeaturesStatsReply()
              .setFeatures(
                  OF13.buildMeterFeatures()
                      .setMaxMeter(100)
                      .setBandTypes(2)
                      .setCapabilities(0xF)
                      .build());
      case FLOW -> OF13.buildFlowStatsReply();
      case GROUP_DESC -> OF13.buildGroupDescStatsReply();
      case METER_CONFIG -> OF13.buildMeterConfigStatsReply();
      case PORT_DESC -> OF13.buildPortDescStatsReply();
      case PORT -> OF13.buildPortStatsReply();
      default -> OF13.errorMsgs().buildBadRequestErrorMsg().setCode(OFBadRequestCode.BAD_STAT);
    };
  }

  void hold(Predicate<OFMessage> which) {
    holding = which;
  }

  /** The next message that was held back. */
  OFMessage take() throws InterruptedException {
    return Objects.requireNonNull(held.poll(30, TimeUnit.SECONDS), "the bridge sent nothing");
  }

  boolean holdsNothing() {
    return held.isEmpty();
  }

  void answer(OFMessage request) {
    OFMessage reply = replyTo(request, dpid);
    if (reply != null) {
      send(reply);
    }
  }

  void send(OFMessage message) {
    send(bytesOf(message));
  }

  /** Returns false if the bridge has hung up. */
  synchronized boolean send(byte[] bytes) {
    try {
      socket.getOutputStream().write(bytes);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  /** Returns once the bridge has handled all that was sent, or has hung up. */
  void sync() throws InterruptedException {
    Predicate<OFMessage> before = holding;
    CountDownLatch echoed = new CountDownLatch(1);
    holding =
        message -> {
          if (message instanceof OFEchoReply) {
            echoed.countDown();
          }
          return before.test(message);
        };
    send(OF13.buildEchoRequest().build());
    while (!echoed.await(1, TimeUnit.MILLISECONDS) && ended.getCount() > 0) {
      Thread.onSpinWait();
    }
    holding = before;
  }

  void stopReading() {
    reading = false;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private void serve() {
    try {
      DataInputStream in = new DataInputStream(socket.getInputStream());
      while (reading) {
        int start = in.readInt();
        byte[] frame = ByteBuffer.allocate(start & 0xFFFF).putInt(start).array();
        in.readFully(frame, Integer.BYTES, frame.length - Integer.BYTES);
        OFMessage message = new OpenFlowFrame(frame).parse(OFMessage.class);
        if (holding.test(message)) {
          held.add(message);
        } else {
          answer(message);
        }
      }
    } catch (IOException hungUp) {
      ended.countDown();
    }
  }
}
