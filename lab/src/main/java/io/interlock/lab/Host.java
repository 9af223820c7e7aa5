package io.interlock.lab;

import com.sun.jna.Library;
import com.sun.jna.Native;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.projectfloodlight.openflow.types.IPv4Address;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;

/** An ordinary Linux host of a lab, with the one interface {@code eth0}. */
public final class Host {
  private static final int READ_ONLY = 0;
  private static final int NETWORK_NAMESPACE = 0x4000_0000;

  private interface Libc extends Library {
    int open(String path, int flags);

    int setns(int descriptor, int type);

    int close(int descriptor);
  }

  private final String namespace;
  private final IPv4Address address;
  private final IPv4AddressWithMask prefix;
  private final Tools tools;

  Host(String namespace, IPv4Address address, IPv4AddressWithMask prefix, Tools tools) {
    this.namespace = namespace;
    this.address = address;
    this.prefix = prefix;
    this.tools = tools;
  }

  public String namespace() {
    return namespace;
  }

  public InetAddress address() {
    return address.toInetAddress();
  }

  /** Gives the host this many addresses, counting up from its first, or as many as there are. */
  public List<InetAddress> addresses(int count) {
    // The last two are a gateway's and the broadcast address.
    long room = Integer.toUnsignedLong(~address.getInt() & ~prefix.getMask().getInt()) - 1;
    List<InetAddress> addresses = new ArrayList<>(List.of(address()));
    StringBuilder batch = new StringBuilder();
    while (addresses.size() < Math.min(count, room)) {
      IPv4Address next = IPv4Address.of(address.getInt() + addresses.size());
      batch.append("address replace ").append(next).append("/32 dev eth0\n");
      addresses.add(next.toInetAddress());
    }
    tools.run(List.of("ip", "-n", namespace, "-batch", "-"), batch.toString());
    return addresses;
  }

  /** Runs a program on the host, and returns what it printed. */
  public String run(String program, String... arguments) {
    List<String> words = new ArrayList<>(List.of("ip", "netns", "exec", namespace));
    words.add(Tools.pathOf(program));
    words.addAll(List.of(arguments));
    return tools.run(words);
  }

  /**
   * Runs code on a thread that lives on the host. A socket that it opens stays the host's,
   * whichever thread uses it afterwards.
   */
  public <T> T call(Callable<T> code) {
    FutureTask<T> task =
        new FutureTask<>(
            () -> {
              enter();
              return code.call();
            });
    new Thread(task, namespace).start();
    try {
      return task.get();
    } catch (ExecutionException e) {
      throw new LabException("on host " + namespace + ": " + e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new LabException("interrupted on host " + namespace);
    }
  }

  /** Whether another host answers an ICMP echo request in time. */
  public boolean pings(Host other, Duration timeout) {
    return call(() -> other.address().isReachable((int) timeout.toMillis()));
  }

  private void enter() throws IOException {
    Libc libc = Native.load("c", Libc.class);
    int descriptor = libc.open(LabFolder.namespaceFile(namespace).toString(), READ_ONLY);
    boolean entered = descriptor >= 0 && libc.setns(descriptor, NETWORK_NAMESPACE) == 0;
    int error = Native.getLastError();
    libc.close(descriptor);
    if (!entered) {
      throw new IOException("cannot enter its namespace (errno " + error + ")");
    }
  }
}
