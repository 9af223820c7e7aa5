package io.interlock.lab;

import com.sun.jna.Library;
import com.sun.jna.Native;
import io.interlock.schemas.network.IpPrefix;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** An ordinary Linux host of a lab, with the one interface {@code eth0}. */
public final class LabHost {
  private static final int READ_ONLY = 0;
  private static final int NETWORK_NAMESPACE = 0x4000_0000;

  private interface Libc extends Library {
    int open(String path, int flags);

    int setns(int descriptor, int type);

    int close(int descriptor);
  }

  private final String namespace;
  private final IpPrefix prefix;
  private final LabSystemCommandRunner runner;

  LabHost(String namespace, IpPrefix prefix, LabSystemCommandRunner runner) {
    this.namespace = namespace;
    this.prefix = prefix;
    this.runner = runner;
  }

  public String namespace() {
    return namespace;
  }

  public InetAddress address() {
    return LabWiringPlan.addressIn(prefix, LabWiringPlan.hostOffset(prefix));
  }

  /** Gives the host this many addresses, counting up from its first, or as many as there are. */
  public List<InetAddress> addresses(int count) {
    int first = LabWiringPlan.hostOffset(prefix);
    // The last two addresses of the prefix are kept for a gateway and for broadcast.
    long room = (1L << (Integer.SIZE - prefix.ipv4Length())) - first - 2;
    List<InetAddress> addresses = new ArrayList<>(List.of(address()));
    StringBuilder batch = new StringBuilder();
    while (addresses.size() < Math.min(count, room)) {
      InetAddress next = LabWiringPlan.addressIn(prefix, first + addresses.size());
      batch.append("address replace ").append(next.getHostAddress()).append("/32 dev eth0\n");
      addresses.add(next);
    }
    runner.run(List.of("ip", "-n", namespace, "-batch", "-"), batch.toString());
    return addresses;
  }

  /** Runs a program on the host, and returns what it printed. */
  public String run(String program, String... arguments) {
    List<String> words = new ArrayList<>(List.of("ip", "netns", "exec", namespace));
    words.add(LabSystemCommandRunner.pathOf(program));
    words.addAll(List.of(arguments));
    return runner.run(words);
  }

  /**
   * Runs code on a thread in the host's network namespace. A socket that it opens stays in that
   * namespace, whichever thread uses it afterwards.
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
  public boolean pings(LabHost other, Duration timeout) {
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
