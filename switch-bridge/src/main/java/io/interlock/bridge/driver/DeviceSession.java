package io.interlock.bridge.driver;

import io.interlock.records.Operation;
import io.interlock.records.Refusal;
import io.interlock.records.Rule;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A driver's control of one switch or router, from when it is gained until it is lost. Calls and
 * answers happen on the bridge's {@link BridgeEventLoop}. Answers come in the order of the calls,
 * and stop when the session ends.
 */
public interface DeviceSession {
  /** How an operation ended; see {@code Acknowledgement}. */
  record Completion(double tookMs, @Nullable Refusal refusal) {}

  /**
   * Is told when sessions begin, with the entries that the switch then holds, and when they end.
   */
  interface Listener {
    void connected(DeviceSession device, Tables tables);

    void disconnected(DeviceSession device, String reason);

    /** The switch removed a rule that had been idle. */
    void expired(DeviceSession device, Rule rule);
  }

  QualifiedSwitchId name();

  /** The session's number, which is greater than that of every earlier session with this switch. */
  long session();

  /** Whether it forwards real packets. */
  boolean isReal();

  /**
   * Makes the operation's writes in order, up to the first that the switch refuses. It answers once
   * they are in effect, however the protocol shows that.
   *
   * @param made is given each write that the switch confirmed, before the answer or, if there will
   *     be none, before the session ends
   */
  void execute(Operation operation, Consumer<Write> made, Consumer<Completion> done);

  /** Reads the tables, once every earlier operation has ended. */
  void read(Consumer<Tables> done);

  /** Multiplies the time that later operations take. Only an emulated switch can do this. */
  default void slow(double factor) {}
}
