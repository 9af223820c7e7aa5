/** Describes the tables and rules of a compiled packet program in words. */
@NullMarked
package io.interlock.policy.program.listing;

import org.jspecify.annotations.NullMarked;
