/** The Kafka broker that some benchmarks need, which the application provides. */
@NullMarked
package io.interlock.bench.broker;

import org.jspecify.annotations.NullMarked;
