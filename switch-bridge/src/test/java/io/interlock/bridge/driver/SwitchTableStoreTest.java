package io.interlock.bridge.driver;

import static io.interlock.bridge.BridgeTestNetwork.delete;
import static io.interlock.bridge.BridgeTestNetwork.lastHop;
import static io.interlock.bridge.BridgeTestNetwork.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.records.Write;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class SwitchTableStoreTest {
  private static final QualifiedSwitchId A = new QualifiedSwitchId("net", "A");
  private static final QualifiedSwitchId B = new QualifiedSwitchId("net", "B@b");

  @TempDir Path folder;

  @BeforeEach
  void storeEntries() {
    try (SwitchTableStore store = SwitchTableStore.open(folder)) {
      store.store(A, put(lastHop(1)));
      store.store(A, put(lastHop(2)));
      store.store(A, put(lastHop(3)));
      store.store(A, delete(lastHop(2)));
      store.store(B, put(lastHop(4)));
    }
  }

  @Test
  void keepsEachSwitchsEntriesAcrossARestart() {
    assertThat(reopen())
        .containsEntry(A.id(), List.of(put(lastHop(1)), put(lastHop(3))))
        .containsEntry(B.id(), List.of(put(lastHop(4))));
  }

  @Test
  void aSwitchThatLostAnEntryComesBackEmptyAndOthersAreSpared() throws IOException {
    damage(
        bytes -> {
          bytes[new String(bytes, StandardCharsets.ISO_8859_1).indexOf("TAG=1") + 8] ^= 1;
          return bytes;
        });

    assertThat(reopen())
        .containsEntry(A.id(), List.of())
        .containsEntry(B.id(), List.of(put(lastHop(4))));
  }

  @Test
  @Timeout(50)
  void opensAFileThatWasCutShortOrOverwritten() throws IOException {
    damage(bytes -> ByteBuffer.wrap(bytes).put(11, (byte) 0x80).array());
    assertThat(reopen()).containsEntry(A.id(), List.of());
    for (int length : new int[] {100_000, 100, 12, 7, 0}) {
      damage(bytes -> Arrays.copyOf(bytes, length));
      assertThat(reopen()).containsOnlyKeys(A.id(), B.id());
    }
    damage(bytes -> "not a map ".repeat(1000).getBytes(StandardCharsets.UTF_8));
    assertThat(reopen()).containsEntry(A.id(), List.of());
  }

  @Test
  void growsBeyondItsFirstSize() {
    try (SwitchTableStore store = SwitchTableStore.open(folder)) {
      store.load("net", List.of("A"));
      for (int tag = 1; tag <= 120_000; tag++) {
        store.store(A, put(lastHop(tag)));
      }
    }
    assertThat(reopen().get(A.id()).size()).isEqualTo(120_000);
  }

  @Test
  @Timeout(50)
  void opensPromptlyAfterItsWriterWasKilled() throws Exception {
    List<String> command = new ArrayList<>();
    command.add(ProcessHandle.current().info().command().orElseThrow());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(EndlessWriter.class.getName(), folder.toString()));
    Process writer = new ProcessBuilder(command).redirectError(Redirect.DISCARD).start();
    try {
      assertThat(writer.inputReader().lines().anyMatch("writing"::equals)).isTrue();
    } finally {
      writer.destroyForcibly().waitFor();
    }

    assertThat(reopen()).containsEntry(B.id(), List.of(put(lastHop(4))));
  }

  /** Spends nearly all its time inside the map, so that a kill is likely to leave a lock held. */
  static final class EndlessWriter {
    public static void main(String[] args) {
      SwitchTableStore store = SwitchTableStore.open(Path.of(args[0]));
      for (int step = 0; step < 10_000_000; step++) {
        store.store(A, new Write(step % 3 == 0, lastHop(1 + step % 100)));
        if (step == 1000) {
          System.out.println("writing");
        }
      }
    }
  }

  @Test
  void namesAFolderThatIsInUse() {
    try (SwitchTableStore store = SwitchTableStore.open(folder)) {
      assertThat(store.nextSession()).isLessThan(store.nextSession());
      assertThatThrownBy(() -> SwitchTableStore.open(folder))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining(folder.toString());
    }
  }

  private void damage(UnaryOperator<byte[]> change) throws IOException {
    Path file = folder.resolve("tables.map");
    Files.write(file, change.apply(Files.readAllBytes(file)));
  }

  private Map<String, List<Write>> reopen() {
    try (SwitchTableStore store = SwitchTableStore.open(folder)) {
      return store.load("net", List.of(A.id(), B.id()));
    }
  }
}
