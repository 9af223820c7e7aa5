/** The HTTP server: where it listens, whom it admits, and its routes. */
@NullMarked
package io.interlock.console.http;

import org.jspecify.annotations.NullMarked;
