/** The interface between a bridge and the driver for one kind of switch or router. */
@NullMarked
package io.interlock.bridge.device;

import org.jspecify.annotations.NullMarked;
