/** Validates and completes topologies and demands, whether they come from files or from records. */
@NullMarked
package io.interlock.ingest.model;

import org.jspecify.annotations.NullMarked;
