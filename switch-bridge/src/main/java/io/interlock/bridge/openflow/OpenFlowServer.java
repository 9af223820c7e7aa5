package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.records.Mode;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Listens for OpenFlow 1.3 switches, and admits those that a topology names. */
final class OpenFlowServer implements SwitchFleet {
  /** The most connections that may lack a known datapath id. Beyond this, the oldest is closed. */
  private static final int MAX_UNADMITTED = 1024;

  private final OpenFlowContext context;
  private final Channel server;
  private final Set<OpenFlowConnection> connections = new LinkedHashSet<>();
  private final Map<Long, OpenFlowConnection> admitted = new HashMap<>();

  /** Each network's switches, by datapath id. */
  private final Map<String, Map<Long, ConfiguredSwitch>> networks = new HashMap<>();

  private final Map<String, Mode> modes = new HashMap<>();
  private final Map<QualifiedSwitchId, InstalledEntryCache> caches = new HashMap<>();
  private volatile boolean stalled;

  OpenFlowServer(OpenFlowSettings settings, EventLoop thread, DriverContext services) {
    TopologyDiscovery discovery =
        new TopologyDiscovery(settings, services.publisher(), this::siteOf);
    context =
        new OpenFlowContext(
            settings,
            services.loop(),
            services.store(),
            services.publisher(),
            services.listener(),
            discovery,
            this::isMasterOf);
    server = listen(thread, settings.address());
    services.loop().after(settings.tick(), this::tick);
  }

  @Override
  public void follow(String name, NetworkView view) {
    Network network = new Network(view.getTopology());
    loadCaches(name, view.getTopology().getSwitches());
    Map<Long, ConfiguredSwitch> sites = new HashMap<>();
    for (int node = 0; node < network.switchCount(); node++) {
      QualifiedSwitchId switchName = new QualifiedSwitchId(name, network.node(node).getId());
      InstalledEntryCache cache = Objects.requireNonNull(caches.get(switchName));
      sites.put(
          ConfiguredSwitch.dpidOf(network.node(node)),
          new ConfiguredSwitch(switchName, network, node, cache));
    }
    networks.put(name, sites);
    List.copyOf(connections).forEach(this::admitIfKnown);
  }

  @Override
  public void setMode(String network, Mode mode) {
    if (modes.put(network, mode) != mode) {
      List.copyOf(connections).forEach(this::admitIfKnown);
    }
  }

  @Override
  public boolean isStalled() {
    return stalled;
  }

  @Override
  public void release(String network) {
    networks.remove(network);
    List.copyOf(connections).forEach(this::admitIfKnown);
  }

  @Override
  public void close() {
    var unused = server.close();
    List<OpenFlowConnection> last = List.copyOf(connections);
    connections.clear();
    last.forEach(connection -> connection.close("the bridge stopped"));
  }

  /**
   * Looks a connection's datapath id up in the topologies, and admits the switch if one names it.
   */
  void admitIfKnown(OpenFlowConnection connection) {
    if (connection.dpid().isEmpty() || !connections.contains(connection)) {
      return;
    }
    long dpid = connection.dpid().getAsLong();
    Optional<ConfiguredSwitch> site = siteOf(dpid);
    if (site.isPresent()) {
      OpenFlowConnection earlier = admitted.put(dpid, connection);
      if (earlier != null && earlier != connection) {
        earlier.close("a newer connection has its datapath id");
      }
      connection.admitAs(site.get(), modes.get(site.get().name().network()));
    } else if (connection.isAdmitted()) {
      connection.close("the topology no longer names it");
    } else {
      context.discovery().onUnknownDatapath(dpid);
    }
  }

  /** Returns false if the bridge itself is stopping. */
  boolean remove(OpenFlowConnection connection) {
    connection.dpid().ifPresent(dpid -> admitted.remove(dpid, connection));
    return connections.remove(connection);
  }

  private Optional<ConfiguredSwitch> siteOf(long dpid) {
    ConfiguredSwitch home = networks.getOrDefault(context.settings().network(), Map.of()).get(dpid);
    if (home != null) {
      return Optional.of(home);
    }
    List<ConfiguredSwitch> named =
        networks.values().stream().flatMap(sites -> Stream.ofNullable(sites.get(dpid))).toList();
    return named.size() == 1 ? Optional.of(named.get(0)) : Optional.empty();
  }

  private boolean isMasterOf(long dpid) {
    OpenFlowConnection connection = admitted.get(dpid);
    return connection != null && connection.isMaster();
  }

  private void loadCaches(String network, List<Switch> switches) {
    List<String> unloaded =
        switches.stream()
            .map(Switch::getId)
            .filter(id -> !caches.containsKey(new QualifiedSwitchId(network, id)))
            .toList();
    if (!unloaded.isEmpty()) {
      context
          .store()
          .load(network, unloaded)
          .forEach(
              (id, stored) -> {
                QualifiedSwitchId name = new QualifiedSwitchId(network, id);
                caches.put(name, new InstalledEntryCache(context.store(), name, stored));
              });
    }
  }

  /** Timeouts count ticks, not time, so that a pause of this process makes no switch time out. */
  private void tick() {
    if (server.isOpen()) {
      List.copyOf(connections).forEach(OpenFlowConnection::tick);
      stalled = connections.stream().anyMatch(OpenFlowConnection::isStalled);
      context.loop().after(context.settings().tick(), this::tick);
    }
  }

  private void accept(Channel channel) {
    if (connections.size() - admitted.size() >= MAX_UNADMITTED) {
      OpenFlowConnection oldest =
          connections.stream()
              .filter(connection -> !connection.isAdmitted())
              .findFirst()
              .orElseThrow();
      oldest.close("too many connections are waiting to be admitted");
    }
    connections.add(new OpenFlowConnection(channel, this, context));
    context.settings().tls().ifPresent(tls -> tls.secure(channel));
  }

  private Channel listen(EventLoop thread, InetSocketAddress address) {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(thread)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    accept(channel);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new BadInputException(
          "cannot listen for OpenFlow on %s:%d: %s"
              .formatted(address.getHostString(), address.getPort(), bound.cause().getMessage()));
    }
    return bound.channel();
  }
}
