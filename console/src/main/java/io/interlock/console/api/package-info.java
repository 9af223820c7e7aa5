/** The answers behind the console and the HTTP API, and the commands that they give. */
@NullMarked
package io.interlock.console.api;

import org.jspecify.annotations.NullMarked;
