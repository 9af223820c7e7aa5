/** The benchmark of inserting flow entries in Open vSwitch. */
@NullMarked
package io.interlock.bench.openflow;

import org.jspecify.annotations.NullMarked;
