/** The HTTP server with its routes and access checks, and a client for its API. */
@NullMarked
package io.interlock.console.http;

import org.jspecify.annotations.NullMarked;
