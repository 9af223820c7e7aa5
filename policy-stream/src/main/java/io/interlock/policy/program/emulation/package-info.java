/** Compiles a packet program offline, and runs it on emulated switches and middleboxes. */
@NullMarked
package io.interlock.policy.program.emulation;

import org.jspecify.annotations.NullMarked;
