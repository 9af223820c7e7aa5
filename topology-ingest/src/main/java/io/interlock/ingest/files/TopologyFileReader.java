package io.interlock.ingest.files;

import io.interlock.ingest.model.InventoryBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.Inventory;
import java.util.Optional;

/**
 * Reads a topology from files of one format. To take effect, a reader is listed in {@link
 * FileFormatRegistry}.
 *
 * <p>A reader of a graph format adds nodes and edges to an {@link ImportedGraph}, which makes ids
 * and estimates what is missing. Any other reader fills an {@link InventoryBuilder}.
 */
@FunctionalInterface
interface TopologyFileReader {
  /**
   * Returns the topology, or empty if the file is in some other format. A mistake in a file of this
   * format is thrown with {@link InputLocation#error}, so that the message names its line.
   */
  Optional<Inventory> tryRead(FileImportContext context);
}
