/** The commands that run the benchmarks and build a lab of Open vSwitch bridges. */
@NullMarked
package io.interlock.app.measure;

import org.jspecify.annotations.NullMarked;
