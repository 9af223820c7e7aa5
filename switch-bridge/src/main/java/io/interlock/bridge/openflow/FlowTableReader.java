package io.interlock.bridge.openflow;

import static io.interlock.bridge.openflow.translation.OpenFlowSwitchProfile.OF13;

import io.interlock.bridge.openflow.translation.FlowCookie;
import io.interlock.bridge.openflow.translation.OpenFlowEntry;
import io.interlock.bridge.openflow.translation.OpenFlowTranslator;
import io.interlock.records.Tables;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.projectfloodlight.openflow.protocol.OFFlowStatsEntry;
import org.projectfloodlight.openflow.protocol.OFFlowStatsReply;
import org.projectfloodlight.openflow.protocol.OFGroupDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFGroupType;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFMeterConfigStatsReply;
import org.projectfloodlight.openflow.types.OFGroup;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TableId;
import org.projectfloodlight.openflow.types.U64;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads Interlock's entries from a switch. A reading that is cut short gives nothing at all. */
final class FlowTableReader {
  private static final Logger LOG = LoggerFactory.getLogger(FlowTableReader.class);
  private static final int FLOW_MATCH_OFFSET = 48;
  private static final int GROUP_HEADER_BYTES = 8;
  private static final int METER_HEADER_BYTES = 8;

  private final OpenFlowChannel channel;

  FlowTableReader(OpenFlowChannel channel) {
    this.channel = channel;
  }

  /**
   * Reads all rules, groups and meters. A flow entry that has Interlock's cookie but that no rule
   * translates to is deleted, if the channel is writable.
   */
  CompletableFuture<Tables> tables(OpenFlowTranslator translator) {
    var rules =
        flows(FlowCookie.RULE, TableId.ALL)
            .thenApply(
                held ->
                    translator.rules(
                        held.stream().map(OpenFlowEntry::of).toList(),
                        stray -> channel.send(List.of(stray.key().delete(FlowCookie.RULE)))));
    var groups =
        read(
            OF13.buildGroupDescStatsRequest(),
            frame ->
                frame.tryParse(OFGroupDescStatsReply.class).map(OFGroupDescStatsReply::getEntries),
            entry -> GROUP_HEADER_BYTES,
            bare -> bare.createBuilder().setGroupType(OFGroupType.ALL).build());
    var meters =
        read(
            OF13.buildMeterConfigStatsRequest().setMeterId(0xFFFF_FFFFL),
            frame ->
                frame
                    .tryParse(OFMeterConfigStatsReply.class)
                    .map(OFMeterConfigStatsReply::getEntries),
            entry -> METER_HEADER_BYTES,
            bare -> bare);
    return CompletableFuture.allOf(rules, groups, meters)
        .thenApply(
            all ->
                new Tables(
                    rules.join(),
                    groups.join().stream().flatMap(one -> translator.group(one).stream()).toList(),
                    meters.join().stream()
                        .flatMap(one -> translator.meter(one).stream())
                        .toList()));
  }

  CompletableFuture<List<OFFlowStatsEntry>> flows(FlowCookie owner, TableId table) {
    return read(
            OF13.buildFlowStatsRequest()
                .setTableId(table)
                .setCookie(U64.of(owner.bits()))
                .setCookieMask(FlowCookie.MASK)
                .setOutPort(OFPort.ANY)
                .setOutGroup(OFGroup.ANY),
            frame -> frame.tryParse(OFFlowStatsReply.class).map(OFFlowStatsReply::getEntries),
            entry -> FLOW_MATCH_OFFSET + ((entry.getUnsignedShort(FLOW_MATCH_OFFSET + 2) + 7) & ~7),
            bare ->
                bare.createBuilder()
                    .setInstructions(OpenFlowTranslator.unreadableInstructions())
                    .build())
        .thenApply(held -> held.stream().filter(one -> owner.marks(one.getCookie())).toList());
  }

  /**
   * Sends a request, and parses the entries of its multipart reply. One entry that uses a vendor's
   * extension must not hide the others. So a part that cannot be parsed is taken entry by entry,
   * and an entry that still cannot is parsed without its body.
   *
   * @param headBytes the length of the fields that say which entry this is
   * @param markUnreadable marks an entry that was parsed without its body
   */
  private <T> CompletableFuture<List<T>> read(
      OFMessage.Builder request,
      Function<OpenFlowFrame, Optional<List<T>>> parser,
      Function<ByteBuf, Integer> headBytes,
      UnaryOperator<T> markUnreadable) {
    return channel
        .askForFrames(request)
        .thenApply(
            parts -> {
              List<T> entries = new ArrayList<>();
              for (OpenFlowFrame part : parts) {
                entries.addAll(
                    parser
                        .apply(OpenFlowChannel.accepted(part))
                        .orElseGet(() -> oneByOne(part, parser, headBytes, markUnreadable)));
              }
              return entries;
            });
  }

  private static <T> List<T> oneByOne(
      OpenFlowFrame part,
      Function<OpenFlowFrame, Optional<List<T>>> parser,
      Function<ByteBuf, Integer> headBytes,
      UnaryOperator<T> markUnreadable) {
    ByteBuf bytes = part.bytes();
    ByteBuf header = bytes.readSlice(OpenFlowFrame.MULTIPART_HEADER_BYTES);
    if (parser.apply(reply(header, Unpooled.EMPTY_BUFFER)).isEmpty()) {
      throw new OpenFlowProtocolException(
          "it answered a reading of its tables with something else");
    }
    List<T> entries = new ArrayList<>();
    while (bytes.isReadable()) {
      ByteBuf entry = bytes.readSlice(bytes.getUnsignedShort(bytes.readerIndex()));
      ByteBuf head = entry.slice(0, headBytes.apply(entry));
      parser
          .apply(reply(header, entry))
          .or(
              () ->
                  parser
                      .apply(reply(header, head))
                      .map(bare -> List.of(markUnreadable.apply(bare.get(0)))))
          .ifPresentOrElse(
              entries::addAll,
              () -> LOG.warn("Passed over an unreadable entry: {}", ByteBufUtil.hexDump(head)));
    }
    return entries;
  }

  /** A reply with this one entry, or none. */
  private static OpenFlowFrame reply(ByteBuf header, ByteBuf entry) {
    ByteBuf frame = Unpooled.copiedBuffer(header, entry);
    frame.setShort(2, frame.readableBytes());
    if (entry.isReadable()) {
      frame.setShort(OpenFlowFrame.MULTIPART_HEADER_BYTES, entry.readableBytes());
    }
    return new OpenFlowFrame(ByteBufUtil.getBytes(frame));
  }
}
