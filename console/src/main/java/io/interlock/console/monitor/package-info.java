/** The read model: each network's state, built from the topics alone in bounded memory. */
@NullMarked
package io.interlock.console.monitor;

import org.jspecify.annotations.NullMarked;
