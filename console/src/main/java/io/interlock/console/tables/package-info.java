/** What the entries that switches have confirmed do to traffic. */
@NullMarked
package io.interlock.console.tables;

import org.jspecify.annotations.NullMarked;
