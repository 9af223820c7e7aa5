/** The live pipeline: wiring its stages, feeding it, and watching its progress. */
@NullMarked
package io.interlock.app.pipeline;

import org.jspecify.annotations.NullMarked;
