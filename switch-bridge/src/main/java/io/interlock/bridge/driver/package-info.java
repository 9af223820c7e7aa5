/** The interface between a bridge and the driver for one kind of switch or router. */
@NullMarked
package io.interlock.bridge.driver;

import org.jspecify.annotations.NullMarked;
