package io.interlock.journal.recovery;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.DeciderStateStore;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.AccessTarget;
import io.interlock.records.Conditions;
import io.interlock.records.DrainList;
import io.interlock.records.Interval;
import io.interlock.records.NetworkView;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingApplied;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableTarget;
import io.interlock.records.UpdateReport;
import io.interlock.records.journal.ResendRequest;
import io.interlock.records.journal.SentInput;
import io.interlock.records.journal.TakenInput;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Makes good what one stage sent to another and a journal lost.
 *
 * <p>A view, an interval or a target stands until the next of its kind replaces it, so only the
 * newest matters. A stage keeps the newest of each kind that it sent, and notes the newest that it
 * took. When it resumes, it tells the senders what it has, and they send again what it lacks. None
 * of this is part of a decision: to the receiver's replay, such a record is an entry like any
 * other.
 */
public final class StandingInputLedger {
  private static final String SENT_ROWS = "~sent/";
  private static final String TAKEN_ROWS = "~taken/";

  private static final Set<Class<? extends SpecificRecord>> STANDING =
      Set.of(
          NetworkView.class,
          DrainList.class,
          Interval.class,
          RoutingTarget.class,
          RoutingApplied.class,
          ReservedCapacity.class,
          TableTarget.class,
          AccessTarget.class,
          PolicyExpectation.class,
          UpdateReport.class,
          Conditions.class);

  /** A record to send again. */
  public record LostInput(Topic journal, String firstOrigin, SpecificRecord value) {}

  private final PipelineStage stage;
  private final DeciderStateStore rows;
  private final Map<String, TakenInput> taken = new TreeMap<>();
  private long sequence;

  public StandingInputLedger(PipelineStage stage, DeciderStateStore rows) {
    this.stage = stage;
    this.rows = rows;
    rows.load(TAKEN_ROWS).forEach((key, row) -> taken.put(key, (TakenInput) row));
    for (SpecificRecord row : rows.load(SENT_ROWS).values()) {
      sequence = Math.max(sequence, ((SentInput) row).getSequence());
    }
  }

  /** Notes what an entry brought from another stage, and what its decision sends to others. */
  public void note(
      DeciderRunner.ProcessedMessage processed,
      @Nullable OriginatingDecision sender,
      Function<SpecificRecord, byte[]> encoder,
      long nowMs) {
    SpecificRecord event = processed.event();
    if (event != null
        && sender != null
        && !sender.isBackgroundResult()
        && STANDING.contains(event.getClass())) {
      TakenInput input = new TakenInput(kindOf(event), sender.stage(), sender.offset());
      taken.put(TAKEN_ROWS + input.getKind(), input);
      rows.put(TAKEN_ROWS + input.getKind(), input);
    }
    for (Decision.Output output : processed.decision().outputs()) {
      if (output.topic().kind() == Topic.Kind.JOURNAL
          && STANDING.contains(output.value().getClass())) {
        String origin =
            new OriginatingDecision(stage.name(), "", processed.message().offset(), 0).toString();
        rows.put(
            sentTo(output.topic()) + kindOf(output.value()),
            new SentInput(
                origin, nowMs, ++sequence, ByteBuffer.wrap(encoder.apply(output.value()))));
      }
    }
  }

  /** Tells what has arrived, once the journal has been read up to this time. */
  public ResendRequest request(long readUntilMs) {
    return new ResendRequest(stage.journal().topicName(), readUntilMs, List.copyOf(taken.values()));
  }

  /** The journals of the stages that have sent something, or else of all that could have. */
  public List<Topic> senders(boolean all) {
    Set<String> known =
        taken.values().stream()
            .map(input -> KafkaCluster.journalOf(input.getStage()))
            .collect(Collectors.toSet());
    return journals()
        .filter(
            journal -> journal != stage.journal() && (all || known.contains(journal.topicName())))
        .toList();
  }

  /** What this stage sent and the asker lacks, in the order that it was sent. */
  public List<LostInput> answer(ResendRequest request) {
    Topic journal =
        journals()
            .filter(topic -> topic.topicName().equals(request.getJournal()))
            .findFirst()
            .orElse(null);
    if (journal == null) {
      return List.of();
    }
    SortedMap<String, SpecificRecord> lacking = rows.load(sentTo(journal));
    for (TakenInput input : request.getTaken()) {
      String origin =
          new OriginatingDecision(input.getStage(), "", input.getOffset(), 0).toString();
      String key = sentTo(journal) + input.getKind();
      if (lacking.get(key) instanceof SentInput sent && sent.getOrigin().equals(origin)) {
        lacking.remove(key);
      }
    }
    return lacking.values().stream()
        .map(SentInput.class::cast)
        .filter(sent -> sent.getTimeMs() < request.getReadUntilMs())
        .sorted(Comparator.comparingLong(SentInput::getSequence))
        .map(
            sent -> new LostInput(journal, sent.getOrigin(), Codec.decode(sent.getValue().array())))
        .toList();
  }

  private static Stream<Topic> journals() {
    return Arrays.stream(Topic.values()).filter(topic -> topic.kind() == Topic.Kind.JOURNAL);
  }

  private static String sentTo(Topic journal) {
    return SENT_ROWS + journal.topicName() + "/";
  }

  /** Each owner's target, and each switch's access list, replaces only its own. */
  private static String kindOf(SpecificRecord record) {
    Schema schema = record.getSchema();
    Schema.Field subject = schema.getField(record instanceof AccessTarget ? "switchId" : "owner");
    return schema.getName() + (subject == null ? "" : "/" + record.get(subject.pos()));
  }
}
