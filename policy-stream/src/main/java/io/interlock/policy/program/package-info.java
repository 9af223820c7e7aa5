/** Rolls a network's packet program out to the switches, along with its middleboxes' verdicts. */
@NullMarked
package io.interlock.policy.program;

import org.jspecify.annotations.NullMarked;
