/** Prometheus metrics and health checks. */
@NullMarked
package io.interlock.console.metrics;

import org.jspecify.annotations.NullMarked;
