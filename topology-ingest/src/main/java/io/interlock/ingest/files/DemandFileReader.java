package io.interlock.ingest.files;

import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.util.List;
import java.util.Optional;

/**
 * Reads traffic demands from files of one format, with a {@link TrafficMatrixBuilder} for each
 * interval. To take effect, a reader is listed in {@link FileFormatRegistry}.
 */
@FunctionalInterface
interface DemandFileReader {
  /**
   * Returns at least one matrix, in time order, or empty if the file is in some other format. A
   * mistake in a file of this format is thrown with {@link InputLocation#error}, so that the
   * message names its line.
   */
  Optional<List<TrafficMatrix>> tryRead(FileImportContext context, Topology topology);
}
