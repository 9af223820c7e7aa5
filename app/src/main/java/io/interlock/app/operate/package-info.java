/** The commands that watch and control a running network through its HTTP API. */
@NullMarked
package io.interlock.app.operate;

import org.jspecify.annotations.NullMarked;
