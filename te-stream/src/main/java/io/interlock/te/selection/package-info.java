/**
 * Chooses which installed routes to change, given what each change gains and the time that it
 * takes.
 */
@NullMarked
package io.interlock.te.selection;

import org.jspecify.annotations.NullMarked;
