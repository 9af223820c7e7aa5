/** The errors that every module raises for bad input and for a command that fails. */
@NullMarked
package io.interlock.schemas;

import org.jspecify.annotations.NullMarked;
