package io.interlock.app.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.CommandResult;
import io.interlock.lab.OpenVSwitchLab;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LabCommandTest {
  @TempDir Path folder;

  @Test
  void makesALabAndRemovesAllOfIt() throws IOException {
    Optional<String> obstacle = OpenVSwitchLab.missingRequirement(true);
    if (!Boolean.getBoolean("interlock.requireLab")) {
      Assumptions.assumeTrue(obstacle.isEmpty(), obstacle::orElseThrow);
    }
    int port = OpenVSwitchLab.freeAddress().getPort();
    String name = "test" + port;
    Path lab = folder.resolve("a lab");
    Object[] up = {
      "lab", "up", "--topology", topology(), "--dir", lab, "--name", name, "--openflow", port
    };
    CommandResult made = CommandResult.of(up);
    try {
      assertThat(made.out()).as(made.err()).contains(name + "-A", name + "-2", "10.0.2.2");
      assertThat(CommandResult.of(up).err()).contains("already up");
      assertThat(CommandResult.of("lab", "link", "A", "b; c", "down", "--dir", lab).out())
          .contains("Cut");
      CommandResult sent =
          CommandResult.of("lab", "send", "A", "b; c", "--for", "100ms", "--dir", lab);
      assertThat(sent.status()).isEqualTo(1);
      assertThat(sent.out()).as(sent.err()).contains("lost");
    } finally {
      assertThat(CommandResult.of("lab", "down", "--dir", lab).status()).isZero();
    }

    assertThat(lab).doesNotExist();
    assertThat(Path.of("/run/netns")).isDirectoryNotContaining("glob:**/" + name + "*");
    assertThat(ProcessHandle.allProcesses())
        .noneMatch(process -> process.info().commandLine().orElse("").contains(lab.toString()));
  }

  @Test
  void removesNoFolderThatIsNotALab() throws IOException {
    Path file = topology();

    assertThat(CommandResult.of("lab", "down", "--dir", folder).status()).isEqualTo(2);
    assertThat(
            CommandResult.of(
                    "lab",
                    "up",
                    "--topology",
                    file,
                    "--dir",
                    folder,
                    "--openflow",
                    OpenVSwitchLab.freeAddress().getPort())
                .status())
        .isNotZero();
    assertThat(file).exists();
  }

  @Test
  void anUnsafeSchedulerMayNotDriveRealSwitches() {
    CommandResult refused =
        CommandResult.of(
            "run",
            "--switches",
            "openflow",
            "--openflow",
            OpenVSwitchLab.freeAddress().getPort(),
            "--scheduler",
            "one-shot");

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).contains("unsafe");
  }

  private Path topology() throws IOException {
    return Files.writeString(
        folder.resolve("net.json"),
        """
        {"switches": [{"id": "A"}, {"id": "b; c"}], "links": [{"from": "A", "to": "b; c", "capacity": 10}]}
        """);
  }
}
