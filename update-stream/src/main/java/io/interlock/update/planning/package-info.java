/**
 * The contract for turning a target into a plan of steps, and the snapshot and builder that
 * planners work with.
 */
@NullMarked
package io.interlock.update.planning;

import org.jspecify.annotations.NullMarked;
