/** The commands that run the controller: demo, run, broker, topics and feed. */
@NullMarked
package io.interlock.app.run;

import org.jspecify.annotations.NullMarked;
