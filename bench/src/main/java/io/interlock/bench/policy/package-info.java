/** The benchmark of the packet program compiler: loops, rule placement and middlebox bypass. */
@NullMarked
package io.interlock.bench.policy;

import org.jspecify.annotations.NullMarked;
