/**
 * The strategies that order the moves of flows, so that no link or table overflows during an
 * update.
 */
@NullMarked
package io.interlock.update.ordering;

import org.jspecify.annotations.NullMarked;
