/** The benchmark of taking in flow records and of reading files. */
@NullMarked
package io.interlock.bench.ingest;

import org.jspecify.annotations.NullMarked;
