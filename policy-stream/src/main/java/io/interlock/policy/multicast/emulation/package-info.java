/** Compiles subscriptions offline, and delivers their streams through emulated switches. */
@NullMarked
package io.interlock.policy.multicast.emulation;

import org.jspecify.annotations.NullMarked;
