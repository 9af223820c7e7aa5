package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.SwitchDriver;
import io.interlock.bridge.driver.SwitchFleet;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;

/** The driver for OpenFlow 1.3 switches, which connect to a port that the bridge listens on. */
public final class OpenFlowDriver implements SwitchDriver {
  private final OpenFlowSettings settings;
  private final EventLoop thread;

  public OpenFlowDriver(OpenFlowSettings settings) {
    this.settings = settings;
    var threads = new DefaultThreadFactory("bridge", true);
    thread = new MultiThreadIoEventLoopGroup(1, threads, NioIoHandler.newFactory()).next();
  }

  @Override
  public String folderName() {
    return "openflow";
  }

  /** A switch may connect to any bridge, so each follows every network. */
  @Override
  public boolean dividesNetworks() {
    return false;
  }

  @Override
  public boolean needsModes() {
    return true;
  }

  @Override
  public EventLoop thread() {
    return thread;
  }

  /** The port is open when this returns. */
  @Override
  public SwitchFleet start(DriverContext context) {
    return new OpenFlowServer(settings, thread, context);
  }
}
