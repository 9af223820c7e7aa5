package io.interlock.app.operate;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.console.format.PacketTraceText;
import io.interlock.console.format.TextTable;
import io.interlock.schemas.BadInputException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Follows one packet through the tables of a running network. */
@Command(
    name = "trace",
    description =
        "Shows where a packet goes through the switches' tables now, or why it is dropped.",
    footer = {
      "%nExample:",
      "  interlock trace Paris Milan",
      "  interlock trace --packet srcIP=10.0.1.5,dstIP=10.0.4.9,proto=6,dstPort=22"
    })
public final class TraceLivePacketCommand implements Runnable {
  @Parameters(index = "0", arity = "0..1", paramLabel = "FROM", description = "The same as --at.")
  private @Nullable String from;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "TO",
      description = "A switch, which stands for an address behind it.")
  private @Nullable String to;

  @Option(
      names = "--packet",
      paramLabel = "FIELD=VALUE,...",
      description =
          "srcIP, dstIP, proto, srcPort, dstPort and dscp. Those left out are 0, but srcIP is an"
              + " address where the packet enters.")
  private @Nullable String packet;

  @Option(
      names = "--at",
      paramLabel = "SWITCH",
      description = "Where it enters. Default: where its source address lies.")
  private @Nullable String at;

  @Mixin private ApiClientOptions api;

  @Override
  public void run() {
    if (from != null && at != null) {
      throw new BadInputException(
          "name the switch where the packet enters once: as FROM, or by --at");
    } else if (to == null && packet == null) {
      throw new BadInputException("name two switches, or give a --packet");
    }
    Map<String, String> query = new TreeMap<>();
    Optional.ofNullable(packet).ifPresent(fields -> query.put("packet", fields));
    Optional.ofNullable(from == null ? at : from).ifPresent(id -> query.put("at", id));
    Optional.ofNullable(to).ifPresent(id -> query.put("to", id));
    JsonNode trace = api.get("trace", query);
    api.output.result(
        () -> trace,
        out ->
            PacketTraceText.lines(trace).forEach(line -> out.println(TextTable.printable(line))));
  }
}
