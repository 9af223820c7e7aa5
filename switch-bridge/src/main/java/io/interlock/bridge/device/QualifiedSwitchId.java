package io.interlock.bridge.device;

/** Names a switch among all the networks of a deployment. */
public record QualifiedSwitchId(String network, String id) {
  @Override
  public String toString() {
    return network + "/" + id;
  }
}
