/**
 * Queries that a replay answers: what happened, why, and what another algorithm would have done.
 */
@NullMarked
package io.interlock.console.replay;

import org.jspecify.annotations.NullMarked;
