/** The benchmark of TCAM writes for changes to access lists, and its rule sets. */
@NullMarked
package io.interlock.bench.tcam;

import org.jspecify.annotations.NullMarked;
