/** The JSON responses of the HTTP API, and the submission of operators' commands. */
@NullMarked
package io.interlock.console.api;

import org.jspecify.annotations.NullMarked;
