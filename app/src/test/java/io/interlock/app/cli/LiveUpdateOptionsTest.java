package io.interlock.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.UpdateSettings;
import io.interlock.schemas.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class LiveUpdateOptionsTest {
  @Test
  void realSwitchesDrainLongerUnlessTheFlagSaysOtherwise() {
    assertThat(settings(false).getDrainMs()).isEqualTo(50);
    assertThat(settings(true).getDrainMs()).isEqualTo(250);
    assertThat(settings(true, "--drain", "20ms").getDrainMs()).isEqualTo(20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"one-shot", "opportunistic"})
  void anUnsafeSchedulerDrivesOnlyEmulatedSwitches(String name) {
    assertThat(UpdateSchedulerOptions.label(settings(false, "--scheduler", name).getScheduler()))
        .isEqualTo(name);
    assertThatThrownBy(() -> settings(true, "--scheduler", name))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(name + " is unsafe");
  }

  private static UpdateSettings settings(boolean realSwitches, String... flags) {
    return CommandLine.populateCommand(new LiveUpdateOptions(), flags).settings(0.25, realSwitches);
  }
}
