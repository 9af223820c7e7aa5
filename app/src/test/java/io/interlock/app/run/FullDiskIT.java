package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** The topics and the switches' tables lie on a small file system of their own. */
@EnabledOnOs(OS.LINUX)
class FullDiskIT {
  private static final int DISK_BYTES = 48 << 20;

  @Test
  void aFullDiskStopsTheRunAndItFinishesOnceThereIsRoom(@TempDir Path disk) throws IOException {
    CommandResult mount = call("mount", "-t", "tmpfs", "-o", "size=" + DISK_BYTES, "none", disk);
    assumeTrue(mount.status() == 0, mount::err);
    try {
      SlowUpdateFixture run = SlowUpdateFixture.prepare(disk);
      Path filler = disk.resolve("filler");
      try (ChildProcess first = ChildProcess.of(run.command())) {
        SlowUpdateFixture.awaitLabelOnSlowSwitch(first, "D");
        assertThatIOException().isThrownBy(() -> Files.write(filler, new byte[DISK_BYTES]));
        CommandResult stopped = first.finish();

        assertThat(stopped.status()).isEqualTo(1);
        assertThat(stopped.err()).contains("is full; free some space and start again");
      }
      Files.delete(filler);
      try (ChildProcess second = ChildProcess.of(run.command())) {
        SlowUpdateFixture.assertFinished(second.finish().json());
      }
    } finally {
      call("umount", "--lazy", disk);
    }
  }

  private static CommandResult call(String program, Object... args) throws IOException {
    try (ChildProcess process = ChildProcess.script(Path.of(program), args)) {
      return process.finish();
    }
  }
}
