/** Makes demand intervals from traffic matrices and from measured traffic. */
@NullMarked
package io.interlock.ingest.demand;

import org.jspecify.annotations.NullMarked;
