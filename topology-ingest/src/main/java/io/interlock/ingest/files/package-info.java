/**
 * Readers of topology, demand and routing files, of which {@code FileFormatRegistry} lists those
 * for topologies and demands.
 */
@NullMarked
package io.interlock.ingest.files;

import org.jspecify.annotations.NullMarked;
