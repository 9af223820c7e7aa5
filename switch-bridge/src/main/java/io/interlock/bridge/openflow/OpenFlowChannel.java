package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.projectfloodlight.openflow.protocol.OFEchoRequest;
import org.projectfloodlight.openflow.protocol.OFHelloElem;
import org.projectfloodlight.openflow.protocol.OFHelloFailedCode;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFStatsRequest;
import org.projectfloodlight.openflow.protocol.errormsg.OFHelloFailedErrorMsg;
import org.projectfloodlight.openflow.types.U32;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The message exchange on one OpenFlow connection: the hello, echoes, and requests matched to their
 * replies. Any error closes this connection, and affects no other.
 *
 * <p>Every message to the switch passes {@link #write}. Until {@link #setWritable} allows more,
 * that lets through only what cannot change a switch, which is how shadow mode keeps its promise.
 */
final class OpenFlowChannel extends SimpleChannelInboundHandler<OpenFlowFrame> {
  /**
   * A peer that has sent nothing for this long is taken for dead, since it ignored echo requests.
   */
  static final int IDLE_TIMEOUT_TICKS = 10;

  /** How long a live peer may leave a request or a barrier unanswered. */
  static final int REPLY_TIMEOUT_TICKS = 30;

  private static final Logger LOG = LoggerFactory.getLogger(OpenFlowChannel.class);
  private static final int MAX_UNSENT_BYTES = 16 << 20;
  private static final int MAX_REPLY_BYTES = 128 << 20;

  /** Is told what happens, apart from replies. */
  interface Listener {
    void greeted();

    void received(OpenFlowFrame frame);

    void closed(String reason);
  }

  private static final class Request {
    final CompletableFuture<List<OpenFlowFrame>> reply = new CompletableFuture<>();
    final List<OpenFlowFrame> parts = new ArrayList<>();
    long bytes;
    int quietTicks;
  }

  private final Channel channel;
  private final Listener listener;
  private final Map<Long, Request> requests = new HashMap<>();

  /** Starts at random, so that a reply from before a reconnect matches no request. */
  private int lastXid = ThreadLocalRandom.current().nextInt();

  private int quietTicks;
  private boolean greeted;
  private boolean writable;
  private boolean closed;

  OpenFlowChannel(Channel channel, Listener listener) {
    this.channel = channel;
    this.listener = listener;
    channel.config().setWriteBufferHighWaterMark(MAX_UNSENT_BYTES);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    OFHelloElem versions = OF13.helloElemVersionbitmap(List.of(U32.of(1 << OpenFlowFrame.VERSION)));
    send(List.of(OF13.buildHello().setElements(List.of(versions))));
    flush();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, OpenFlowFrame frame) {
    quietTicks = 0;
    if (closed) {
      return;
    }
    if (!greeted) {
      greet(frame);
    } else if (frame.version() != OpenFlowFrame.VERSION) {
      close("it sent a frame of version " + frame.version() + " after agreeing on OpenFlow 1.3");
    } else if (frame.type() == OpenFlowFrame.ECHO_REQUEST) {
      OFEchoRequest echo = frame.parse(OFEchoRequest.class);
      write(List.of(OF13.buildEchoReply().setData(echo.getData())), frame.xid());
    } else {
      route(frame);
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    flush();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    close("it closed the connection");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    close(OpenFlowProtocolException.reasonFor(error));
  }

  /** Whether messages that change the switch are sent. If not, they are discarded. */
  boolean isWritable() {
    return writable;
  }

  void setWritable(boolean allowed) {
    writable = allowed;
  }

  /** Queues messages under one transaction id, which it returns. They leave at the next flush. */
  long send(List<? extends OFMessage.Builder> messages) {
    // Switches give the id 0 to messages of their own.
    lastXid += lastXid == -1 ? 2 : 1;
    long xid = Integer.toUnsignedLong(lastXid);
    write(messages, xid);
    return xid;
  }

  void flush() {
    channel.flush();
  }

  /**
   * Completes with all parts of the reply, or with an error. Never, if the connection ends or the
   * request may not be sent.
   */
  CompletableFuture<List<OpenFlowFrame>> askForFrames(OFMessage.Builder message) {
    Request request = new Request();
    long xid = send(List.of(message));
    if (maySend(message.build())) {
      requests.put(xid, request);
    }
    flush();
    return request.reply;
  }

  /** As {@link #askForFrames}, for a request that the switch has no cause to refuse. */
  <T extends OFMessage> CompletableFuture<List<T>> ask(OFMessage.Builder message, Class<T> reply) {
    return askForFrames(message)
        .thenApply(parts -> parts.stream().map(part -> accepted(part).parse(reply)).toList());
  }

  static OpenFlowFrame accepted(OpenFlowFrame reply) {
    if (reply.type() == OpenFlowFrame.ERROR) {
      throw new OpenFlowProtocolException("it refused a request: " + reply.errorInWords());
    }
    return reply;
  }

  /** Goes on with the result. If there is none, or going on fails, the connection ends. */
  <T> void then(CompletableFuture<T> future, Consumer<T> next) {
    var unused =
        future
            .thenAccept(next)
            .exceptionally(
                error -> {
                  close(OpenFlowProtocolException.reasonFor(error));
                  return null;
                });
  }

  void tick() {
    if (++quietTicks > IDLE_TIMEOUT_TICKS) {
      close("it fell silent");
    } else if (requests.values().stream()
        .anyMatch(open -> ++open.quietTicks > REPLY_TIMEOUT_TICKS)) {
      close("it left a request unanswered");
    } else if (greeted && quietTicks > 1) {
      send(List.of(OF13.buildEchoRequest()));
    }
  }

  void close(String reason) {
    if (!closed) {
      closed = true;
      requests.clear();
      var unused = channel.close();
      listener.closed(reason);
    }
  }

  private void greet(OpenFlowFrame hello) {
    if (hello.type() != OpenFlowFrame.HELLO) {
      close("it did not begin with an OpenFlow hello");
    } else if (hello.offersOurVersion()) {
      greeted = true;
      listener.greeted();
    } else {
      write(
          List.of(
              OF13.errorMsgs().buildHelloFailedErrorMsg().setCode(OFHelloFailedCode.INCOMPATIBLE)),
          hello.xid());
      flush();
      close("it does not speak OpenFlow 1.3; its hello has wire version " + hello.version());
    }
  }

  private void route(OpenFlowFrame frame) {
    Request request = requests.get(frame.xid());
    boolean unasked =
        frame.type() >= OpenFlowFrame.PACKET_IN && frame.type() <= OpenFlowFrame.PORT_STATUS;
    if (request == null || unasked) {
      listener.received(frame);
      return;
    }
    // A switch answers in turn, so a long reply is progress for the requests behind it too.
    if (frame.continues()) {
      requests.values().forEach(open -> open.quietTicks = 0);
    }
    request.parts.add(frame);
    request.bytes += frame.length();
    if (request.bytes > MAX_REPLY_BYTES) {
      close("it sent a reply of more than " + (MAX_REPLY_BYTES >> 20) + " MiB");
    } else if (!frame.continues()) {
      requests.remove(frame.xid());
      request.reply.complete(request.parts);
    }
  }

  private void write(List<? extends OFMessage.Builder> messages, long xid) {
    if (closed) {
      return;
    }
    if (!channel.isWritable() && channel.isActive()) {
      close("it stopped reading, with " + (MAX_UNSENT_BYTES >> 20) + " MiB waiting");
      return;
    }
    ByteBuf buffer = Unpooled.buffer(128);
    for (OFMessage.Builder builder : messages) {
      OFMessage message = builder.setXid(xid).build();
      if (maySend(message)) {
        message.writeTo(buffer);
      } else {
        LOG.debug("Withheld a {} from {}, which is only read", message.getType(), channel);
      }
    }
    var unused = channel.write(buffer);
  }

  private boolean maySend(OFMessage message) {
    return writable || onlyReads(message);
  }

  /** Kinds of multipart request are named one by one, since some, such as table features, write. */
  private static boolean onlyReads(OFMessage message) {
    if (message instanceof OFStatsRequest<?> request) {
      return switch (request.getStatsType()) {
        case FLOW, GROUP_DESC, GROUP_FEATURES, METER_CONFIG, METER_FEATURES, PORT, PORT_DESC ->
            true;
        default -> false;
      };
    }
    return switch (message.getType()) {
      case HELLO, ECHO_REQUEST, ECHO_REPLY, FEATURES_REQUEST -> true;
      default -> message instanceof OFHelloFailedErrorMsg;
    };
  }
}
