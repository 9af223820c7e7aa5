package io.interlock.console.trace;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where one packet goes through the tables that the switches have confirmed.
 *
 * @param at the switch by whose edge port it enters
 * @param packet its headers, with those that were filled in
 * @param totalBranches how many there are; {@code branches} holds only the first of very many
 * @param notes why the real packet may go otherwise, and the drains that it crosses
 */
public record PacketTrace(
    String at, String packet, int totalBranches, List<TraceBranch> branches, List<String> notes) {

  /**
   * One way that the packet, or a copy of it, can go.
   *
   * @param share the fraction of such packets that go this way, if no meter drops any
   * @param outcome delivered, middlebox, denied, no-path, no-rule, dead-link, dead-switch,
   *     wrong-site, loop or dropped
   * @param reason the outcome in words
   */
  public record TraceBranch(
      double share, List<String> path, String outcome, String reason, List<TraceHop> hops) {}

  /**
   * What one switch does with the packet.
   *
   * @param outPort absent if it is not sent out
   */
  public record TraceHop(String switchId, List<TraceEntry> entries, @Nullable Long outPort) {}

  /**
   * A rule that the packet meets.
   *
   * @param owner routing for a planned flow, fallback, program, subscriptions, access:SWITCH, or
   *     nobody
   * @param meterMbps the rate of the meter that it applies
   * @param bucket the actions of the bucket that this branch takes, if it names a select group
   * @param bucketShare that bucket's part of the group's packets
   */
  public record TraceEntry(
      int table,
      String tableName,
      int priority,
      String match,
      String actions,
      String owner,
      @Nullable String flow,
      @Nullable Double meterMbps,
      @Nullable String bucket,
      @Nullable Double bucketShare) {}
}
