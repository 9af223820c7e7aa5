/** Tells whether a running stage makes progress. */
@NullMarked
package io.interlock.journal.health;

import org.jspecify.annotations.NullMarked;
