package io.interlock.policy;

import io.interlock.policy.access.AccessPart;
import io.interlock.policy.multicast.SubscriptionPart;
import io.interlock.policy.part.PartKind;
import io.interlock.policy.program.ProgramPart;
import io.interlock.schemas.decider.Stage;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** Registers the policy decider as a stage of the pipeline, and lists its handlers. */
public final class PolicyStage {
  private static final List<PartKind> PARTS =
      List.of(AccessPart.KIND, ProgramPart.KIND, SubscriptionPart.KIND);

  public static final Stage STAGE =
      new Stage("policy", Topic.POLICY_JOURNAL, rows -> new PolicyDecider(PARTS, rows));

  /** The records that belong on the public topic. */
  public static final List<Class<? extends SpecificRecord>> EVENT_TYPES =
      PARTS.stream().flatMap(kind -> kind.publicEvents().stream()).toList();

  private PolicyStage() {}
}
