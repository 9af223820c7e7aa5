/** Plain Kafka clients that read and write Interlock's records. */
@NullMarked
package io.interlock.journal.client;

import org.jspecify.annotations.NullMarked;
