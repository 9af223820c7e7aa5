/** The driver for emulated switches, which run inside the bridge. */
@NullMarked
package io.interlock.bridge.emulated;

import org.jspecify.annotations.NullMarked;
