/** The whole controller, measured live on one network. */
@NullMarked
package io.interlock.bench.live;

import org.jspecify.annotations.NullMarked;
