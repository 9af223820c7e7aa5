package io.interlock.app.policy;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordDecoder;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.lab.MplsPacketSocket;
import io.interlock.lab.OpenVSwitchLab;
import io.interlock.policy.program.emulation.EmulatedMiddlebox;
import io.interlock.policy.program.emulation.EthernetFrameParser;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.records.FiveTuple;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.Topic;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.NetworkInterface;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Runs an emulated middlebox against a deployment. */
@Command(
    name = "middlebox",
    description = {
      "Acts as a program's middlebox, and publishes its verdicts.",
      "Its packets are those of a lab, or else lines of FIELD=VALUE,... on standard input."
    },
    footer = {
      "%nExample:",
      "  interlock policy middlebox firewall --say SENSITIVE:dstPort=22 \\",
      "    --lab interlock-lab --data-dir state"
    })
final class EmulateMiddleboxCommand implements Runnable {
  private static final Duration POLL = Duration.ofMillis(50);
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private record VerdictRule(String word, ProgramPacketHeaders when) {
    boolean covers(ProgramPacketHeaders packet) {
      return when.fields().keySet().stream()
          .allMatch(field -> packet.get(field) == when.get(field));
    }
  }

  @Parameters(paramLabel = "NAME", description = "The middlebox's name in the program.")
  private String name;

  @Option(
      names = "--say",
      paramLabel = "WORD:FIELD=VALUE,...",
      description = "The verdict on packets that have these values. The first that matches wins.")
  private List<String> say = new ArrayList<>();

  @Option(
      names = "--otherwise",
      paramLabel = "WORD",
      description = "The verdict on all other packets. Default: CLEAN.")
  private String otherwise = "CLEAN";

  @Option(
      names = "--lab",
      paramLabel = "FOLDER",
      description = "Judge real packets, on this lab's host of the same name, until stopped.")
  private @Nullable Path lab;

  @Mixin private KafkaClusterOptions cluster;
  @Mixin private CommandOutput output;

  private final List<VerdictRule> rules = new ArrayList<>();
  private int applied;

  @Override
  public void run() {
    say.forEach(flag -> rules.add(ruleOf(flag)));
    Consumer<BiConsumer<Runnable, ProgramPacketHeaders>> packets =
        lab == null ? EmulateMiddleboxCommand::readLines : framesOf(lab);
    try (KafkaClusterConnection connection = cluster.connect()) {
      if (connection.isEmbedded()) {
        throw new BadInputException("nothing is running on that --data-dir; start the run first");
      }
      try (KafkaTopicFollower follower =
              new KafkaTopicFollower(connection.cluster(), List.of(Topic.REPORTS));
          KafkaRecordPublisher publisher =
              new KafkaRecordPublisher(connection.cluster().producer())) {
        follower.skipHistory();
        Consumer<Verdict> publish =
            verdict ->
                KafkaFutures.await(publisher.publish(Topic.POLICY, cluster.network(), verdict));
        serve(
            new EmulatedMiddlebox<>(name, this::judge, publish, Runnable::run), packets, follower);
      }
    }
    output.result(
        () -> Map.of("applied", applied), out -> out.println("Verdicts applied: " + applied));
  }

  private void serve(
      EmulatedMiddlebox<Runnable> middlebox,
      Consumer<BiConsumer<Runnable, ProgramPacketHeaders>> packets,
      KafkaTopicFollower follower) {
    output.progress("Waiting for packets.");
    CompletableFuture<Void> input =
        CompletableFuture.runAsync(() -> packets.accept(middlebox::receive));
    Instant deadline = Instant.MAX;
    while (!input.isDone() || middlebox.holdsPackets()) {
      if (input.isDone() && deadline.equals(Instant.MAX)) {
        deadline = Instant.now().plus(PATIENCE);
      } else if (Instant.now().isAfter(deadline)) {
        throw new CommandFailedException(
            "not every verdict has been applied; is a program running?");
      }
      for (KafkaRecordDecoder.ReceivedRecord received : follower.poll(POLL)) {
        if (received.network().equals(cluster.network())
            && received.value() instanceof VerdictApplied report
            && report.getVerdict().getMiddlebox().equals(name)) {
          middlebox.onApplied(report);
          applied++;
          output.progress(describe(report.getVerdict()));
        }
      }
    }
    try {
      input.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  private Consumer<BiConsumer<Runnable, ProgramPacketHeaders>> framesOf(Path folder) {
    MplsPacketSocket socket =
        OpenVSwitchLab.open(folder)
            .host(name)
            .call(() -> new MplsPacketSocket(NetworkInterface.getByName("eth0").getIndex()));
    return middlebox ->
        Stream.generate(socket::receive)
            .forEach(
                frame ->
                    EthernetFrameParser.headersOf(frame)
                        .ifPresent(headers -> middlebox.accept(() -> socket.send(frame), headers)));
  }

  private static void readLines(BiConsumer<Runnable, ProgramPacketHeaders> middlebox) {
    new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
        .lines()
        .filter(line -> !line.isBlank())
        .forEach(line -> middlebox.accept(() -> {}, ProgramPacketHeaders.parse(line)));
  }

  private String judge(ProgramPacketHeaders packet) {
    return rules.stream()
        .filter(rule -> rule.covers(packet))
        .map(VerdictRule::word)
        .findFirst()
        .orElse(otherwise);
  }

  private static String describe(Verdict verdict) {
    FiveTuple flow = verdict.getFlow();
    return "%s:%s > %s:%s, protocol %s: %s"
        .formatted(
            flow.getSrcIp(),
            flow.getSrcPort(),
            flow.getDstIp(),
            flow.getDstPort(),
            flow.getProto(),
            verdict.getWord().orElse("withdrawn"));
  }

  private static VerdictRule ruleOf(String flag) {
    int colon = flag.lastIndexOf(':');
    if (colon < 0) {
      throw new BadInputException("--say " + flag + " is not of the form WORD:FIELD=VALUE,...");
    }
    return new VerdictRule(
        flag.substring(0, colon), ProgramPacketHeaders.parse(flag.substring(colon + 1)));
  }
}
