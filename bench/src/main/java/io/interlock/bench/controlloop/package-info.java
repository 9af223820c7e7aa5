/** The benchmark of the loop from an acknowledgement to the next operation, through Kafka. */
@NullMarked
package io.interlock.bench.controlloop;

import org.jspecify.annotations.NullMarked;
