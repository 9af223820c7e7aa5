/** The grouped list of commands in the help, and shell completion. */
@NullMarked
package io.interlock.app.help;

import org.jspecify.annotations.NullMarked;
