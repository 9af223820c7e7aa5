/**
 * The routing planner, which decides where traffic goes for the pipeline and the offline commands.
 */
@NullMarked
package io.interlock.te;

import org.jspecify.annotations.NullMarked;
