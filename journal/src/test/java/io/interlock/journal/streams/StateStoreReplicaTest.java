package io.interlock.journal.streams;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Progress;
import io.interlock.records.Row;
import io.interlock.records.Tick;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

class StateStoreReplicaTest {
  private final StateStoreReplica copy = new StateStoreReplica();

  @Test
  void showsATransactionOnlyOnceItIsSettledAndKeepsNetworksApart() {
    add("east/0000/timer", Codec.encode(new Tick(1L)));
    add("east/0000/~progress", Codec.encode(new Progress(1L, 1L, 1L)));
    add("west/0000/timer", Codec.encode(new Tick(2L)));
    assertThat(copy.rows("east")).isEmpty();

    copy.commit(0);
    assertThat(copy.rows("east")).isEqualTo(Map.of("timer", new Tick(1L)));
    assertThat(copy.find("west", Tick.getClassSchema())).contains(new Tick(2L));

    long before = copy.revision("east");
    add("east/0000/timer", null);
    copy.commit(0);
    assertThat(copy.rows("east")).isEmpty();
    assertThat(copy.revision("east")).isGreaterThan(before);
  }

  @Test
  void joinsARowThatWasCutIntoChunks() {
    Row large = new Row("key", ByteBuffer.allocate(Chunks.MAX_WHOLE_BYTES + 1));
    List<byte[]> chunks = Chunks.split(large);
    add("east/0001/a/b", chunks.get(1));
    add("east/0000/a/b", chunks.get(0));

    copy.commit(0);

    assertThat(copy.rows("east")).isEqualTo(Map.of("a/b", large));
  }

  private void add(String key, byte[] value) {
    copy.add(new ConsumerRecord<>("changelog", 0, 0, key, value));
  }
}
