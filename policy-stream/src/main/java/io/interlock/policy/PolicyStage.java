package io.interlock.policy;

import io.interlock.policy.access.AccessListHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.policy.multicast.MulticastSubscriptionHandler;
import io.interlock.policy.program.ProgramRolloutHandler;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;

/** Registers the policy decider as a stage of the pipeline, and lists its handlers. */
public final class PolicyStage {
  private static final List<PolicyHandlerRegistration> HANDLERS =
      List.of(
          AccessListHandler.REGISTRATION,
          ProgramRolloutHandler.REGISTRATION,
          MulticastSubscriptionHandler.REGISTRATION);

  public static final PipelineStage STAGE =
      new PipelineStage("policy", Topic.POLICY_JOURNAL, rows -> new PolicyDecider(HANDLERS, rows));

  /** The records that belong on the public topic. */
  public static final List<Class<? extends SpecificRecord>> EVENT_TYPES =
      HANDLERS.stream().flatMap(registration -> registration.publicEvents().stream()).toList();

  private PolicyStage() {}
}
