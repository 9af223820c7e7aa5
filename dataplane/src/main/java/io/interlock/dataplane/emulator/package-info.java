/** The tables of an emulated switch, and where they send packets. Everything here is pure. */
@NullMarked
package io.interlock.dataplane.emulator;

import org.jspecify.annotations.NullMarked;
