package io.interlock.policy.handler;

/**
 * Handles one kind of policy for one network. Like a {@code Decider} it must be deterministic: all
 * that it knows comes from its own stored rows and the network view that it is given.
 */
public interface PolicyHandler {
  /**
   * Handles one of the handler's own events, or one that every handler gets: a newer {@code
   * NetworkView}, an {@code UpdateReport} of any owner but routing, a {@code Tick}, a {@code
   * Resumed} or a {@code WorkFailed}. It must ignore shared events that are meant for another
   * handler.
   *
   * @throws io.interlock.schemas.BadInputException to reject the entry, before changing anything
   */
  void handle(PolicyEventContext context);
}
