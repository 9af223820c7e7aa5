/** The benchmark of the traffic-engineering algorithms. */
@NullMarked
package io.interlock.bench.te;

import org.jspecify.annotations.NullMarked;
