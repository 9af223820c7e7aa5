/** Reads the scheduler's commands, and hands each to the switch session that it was sent for. */
@NullMarked
package io.interlock.bridge.session;

import org.jspecify.annotations.NullMarked;
