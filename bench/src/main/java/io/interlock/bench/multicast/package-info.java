/** The benchmark of multicast to moving subscribers, and the city grid that they drive on. */
@NullMarked
package io.interlock.bench.multicast;

import org.jspecify.annotations.NullMarked;
