/** Formats records and figures as text for people and as JSON. */
@NullMarked
package io.interlock.console.format;

import org.jspecify.annotations.NullMarked;
