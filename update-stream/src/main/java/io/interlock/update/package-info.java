/** The entry point of the update scheduler: its pipeline stage, with the planners that it runs. */
@NullMarked
package io.interlock.update;

import org.jspecify.annotations.NullMarked;
