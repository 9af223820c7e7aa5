/** The commands that read what a deployment recorded: replay and tail. */
@NullMarked
package io.interlock.app.replay;

import org.jspecify.annotations.NullMarked;
