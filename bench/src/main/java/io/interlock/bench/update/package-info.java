/** The benchmark of update schedulers, and its seeded workloads. */
@NullMarked
package io.interlock.bench.update;

import org.jspecify.annotations.NullMarked;
