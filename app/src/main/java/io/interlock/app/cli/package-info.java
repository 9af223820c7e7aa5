/** What commands share: common flags, output and shutdown. */
@NullMarked
package io.interlock.app.cli;

import org.jspecify.annotations.NullMarked;
