/**
 * The update scheduler itself, which runs every owner's plan on the switches and tracks what they
 * hold.
 */
@NullMarked
package io.interlock.update.dispatch;

import org.jspecify.annotations.NullMarked;
