/** Judges each write of an emulated switch by what it does to traffic. */
@NullMarked
package io.interlock.dataplane.checker;

import org.jspecify.annotations.NullMarked;
