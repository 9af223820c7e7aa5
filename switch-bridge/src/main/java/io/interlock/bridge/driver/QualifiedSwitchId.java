package io.interlock.bridge.driver;

/** Names a switch among all the networks of a deployment. */
public record QualifiedSwitchId(String network, String id) {
  @Override
  public String toString() {
    return network + "/" + id;
  }
}
