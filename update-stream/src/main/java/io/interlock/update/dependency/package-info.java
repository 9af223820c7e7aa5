/** The dependency graph of a plan: which steps may start, and which should start first. */
@NullMarked
package io.interlock.update.dependency;

import org.jspecify.annotations.NullMarked;
