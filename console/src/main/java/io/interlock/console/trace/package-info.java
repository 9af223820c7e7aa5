/** Follows one packet through the confirmed tables, and explains each hop. */
@NullMarked
package io.interlock.console.trace;

import org.jspecify.annotations.NullMarked;
