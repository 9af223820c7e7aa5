package io.interlock.app.operate;

import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Injects faults into emulated switches. */
@Command(
    name = "fault",
    description = "Fails a link or slows a switch of an emulated network.",
    footer = {"%nExample:", "  interlock fault fail Paris Milan"},
    subcommands = {
      InjectFaultCommand.FailLink.class,
      InjectFaultCommand.RestoreLink.class,
      InjectFaultCommand.SlowSwitch.class
    })
public final class InjectFaultCommand {
  static final class LinkEnds {
    @Parameters(index = "0", paramLabel = "SWITCH", description = "One end of the link.")
    private String from;

    @Parameters(index = "1", paramLabel = "TO", description = "The other end.")
    private String to;

    @Mixin private ApiClientOptions api;

    void command(String action) {
      api.command(action, Map.of("switch", from, "to", to));
    }
  }

  @Command(
      name = "fail",
      description = "Takes a link down without warning.",
      footer = {"%nExample:", "  interlock fault fail Paris Milan"})
  static final class FailLink implements Runnable {
    @Mixin private LinkEnds link;

    @Override
    public void run() {
      link.command("fail");
    }
  }

  @Command(
      name = "mend",
      description = "Brings a link up again. It is used once its hold-down has passed.",
      footer = {"%nExample:", "  interlock fault mend Paris Milan"})
  static final class RestoreLink implements Runnable {
    @Mixin private LinkEnds link;

    @Override
    public void run() {
      link.command("mend");
    }
  }

  @Command(
      name = "slow",
      description = "Makes a switch slower than its topology states.",
      footer = {"%nExample:", "  interlock fault slow Milan 10"})
  static final class SlowSwitch implements Runnable {
    @Parameters(index = "0", paramLabel = "SWITCH", description = "The switch.")
    private String switchId;

    @Parameters(index = "1", paramLabel = "FACTOR", description = "Up to 1000; 1 ends it.")
    private double factor;

    @Mixin private ApiClientOptions api;

    @Override
    public void run() {
      api.command("slow", Map.of("switch", switchId, "factor", factor));
    }
  }
}
