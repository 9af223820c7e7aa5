/** What is known of each network, read from the topics alone and in bounded memory. */
@NullMarked
package io.interlock.console.monitor;

import org.jspecify.annotations.NullMarked;
