/** The tables, charts and statistics in which benchmarks give their results. */
@NullMarked
package io.interlock.bench.report;

import org.jspecify.annotations.NullMarked;
