package io.interlock.lab;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Measures packet loss by sending numbered UDP packets at a steady rate from one host to another.
 */
public final class UdpLossProbe implements AutoCloseable {
  /** The most packets that one probe sends. */
  public static final int MAX_PACKETS = 10_000_000;

  /** How long to wait after the last packet before the missing ones count as lost. */
  private static final Duration LINGER = Duration.ofSeconds(1);

  private static final int RECEIVE_BUFFER_BYTES = 4 << 20;
  private static final Logger LOG = LoggerFactory.getLogger(UdpLossProbe.class);

  /**
   * What to send.
   *
   * @param payloadBytes at least 4
   * @param port the UDP port to send to; 0 for any
   * @param sources how many addresses take turns to send, since a switch splits UDP by address
   */
  public record TrafficProfile(
      int packetsPerSecond, int payloadBytes, int dscp, int port, int sources) {
    public static TrafficProfile of(int packetsPerSecond) {
      return new TrafficProfile(packetsPerSecond, 64, 0, 0, 1);
    }
  }

  /**
   * What became of the packets.
   *
   * @param longestOutageMs the longest run of lost packets, as time at the stream's rate
   */
  public record LossReport(int sent, int lost, int duplicated, double longestOutageMs) {}

  private final TrafficProfile profile;
  private final DatagramSocket receiver;
  private final List<DatagramSocket> senders = new ArrayList<>();
  private final Thread sending;
  private final BitSet arrived = new BitSet();
  private final AtomicInteger sent = new AtomicInteger();
  private volatile boolean stopping;
  private int duplicated;

  /** Starts sending. */
  public UdpLossProbe(LabHost from, LabHost to, TrafficProfile profile) {
    this(from, to, to.address(), profile);
  }

  /** Starts sending to one of the receiver's addresses, or to a multicast group, which it joins. */
  public UdpLossProbe(LabHost from, LabHost to, InetAddress address, TrafficProfile profile) {
    this.profile = profile;
    receiver = to.call(() -> openReceiver(address, profile.port()));
    for (InetAddress source : from.addresses(profile.sources())) {
      senders.add(from.call(() -> openSender(source, profile.dscp())));
    }
    var destination = new InetSocketAddress(address, receiver.getLocalPort());
    start(this::receive);
    sending = start(() -> send(destination));
  }

  /** How many different packets have arrived so far. */
  public synchronized int received() {
    return arrived.cardinality();
  }

  /** Stops sending, and waits for the packets that are still on their way. */
  public LossReport finish() {
    stopping = true;
    Instant deadline = Instant.now().plus(LINGER);
    while (sending.isAlive() || (received() < sent.get() && Instant.now().isBefore(deadline))) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
    }
    close();
    return report();
  }

  @Override
  public void close() {
    stopping = true;
    senders.forEach(DatagramSocket::close);
    receiver.close();
  }

  private synchronized LossReport report() {
    int total = sent.get();
    int longest = 0;
    for (int gap = arrived.nextClearBit(0); gap < total; ) {
      int end = arrived.nextSetBit(gap) < 0 ? total : arrived.nextSetBit(gap);
      longest = Math.max(longest, end - gap);
      gap = arrived.nextClearBit(end);
    }
    return new LossReport(
        total, total - received(), duplicated, 1000.0 * longest / profile.packetsPerSecond());
  }

  /**
   * Sends at a steady rate. After a stall it does not catch up in one burst, since that would
   * measure the size of queues.
   */
  private void send(InetSocketAddress destination) {
    byte[] payload = new byte[profile.payloadBytes()];
    long gapNanos = TimeUnit.SECONDS.toNanos(1) / profile.packetsPerSecond();
    long dueNanos = System.nanoTime();
    while (!stopping && sent.get() < MAX_PACKETS) {
      long lateNanos = System.nanoTime() - dueNanos;
      if (lateNanos < 0) {
        LockSupport.parkNanos(-lateNanos);
        continue;
      }
      dueNanos += gapNanos + Math.max(0, lateNanos - 10 * gapNanos);
      int number = sent.getAndIncrement();
      ByteBuffer.wrap(payload).putInt(number);
      DatagramSocket sender = senders.get(number % senders.size());
      try {
        sender.send(new DatagramPacket(payload, payload.length, destination));
      } catch (IOException e) {
        LOG.debug("Packet {} could not be sent, and counts as lost", number, e);
      }
    }
  }

  private void receive() {
    byte[] number = new byte[Integer.BYTES];
    try {
      while (true) {
        receiver.receive(new DatagramPacket(number, number.length));
        note(ByteBuffer.wrap(number).getInt());
      }
    } catch (IOException closed) {
      return;
    }
  }

  private synchronized void note(int number) {
    if (number >= 0 && number < sent.get()) {
      duplicated += arrived.get(number) ? 1 : 0;
      arrived.set(number);
    }
  }

  private static DatagramSocket openReceiver(InetAddress address, int port) throws IOException {
    DatagramSocket socket = new DatagramSocket(port);
    socket.setReceiveBufferSize(RECEIVE_BUFFER_BYTES);
    if (address.isMulticastAddress()) {
      socket.joinGroup(new InetSocketAddress(address, 0), NetworkInterface.getByName("eth0"));
    }
    return socket;
  }

  private static DatagramSocket openSender(InetAddress source, int dscp) throws IOException {
    DatagramSocket socket = DatagramChannel.open(StandardProtocolFamily.INET).socket();
    socket.bind(new InetSocketAddress(source, 0));
    socket.setTrafficClass(dscp << 2);
    return socket;
  }

  private static Thread start(Runnable task) {
    Thread thread = new Thread(task, "numbered-stream");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
