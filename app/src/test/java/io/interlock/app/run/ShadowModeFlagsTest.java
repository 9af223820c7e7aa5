package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.CommandResult;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShadowModeFlagsTest {
  @ParameterizedTest
  @ValueSource(strings = {"--discover", "--measure"})
  void aFlagThatWouldWriteToSwitchesIsRefusedInShadowMode(String flag) {
    CommandResult result =
        CommandResult.of("run", "--mode", "shadow", "--switches", "openflow", flag);

    assertThat(result.status()).isEqualTo(2);
    assertThat(result.err()).contains(flag, "--mode shadow");
  }
}
