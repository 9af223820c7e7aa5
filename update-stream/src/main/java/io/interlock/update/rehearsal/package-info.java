/** Dry runs of an update: the real scheduler against modelled switches, in virtual time. */
@NullMarked
package io.interlock.update.rehearsal;

import org.jspecify.annotations.NullMarked;
