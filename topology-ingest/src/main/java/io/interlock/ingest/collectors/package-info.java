/**
 * Parses and aggregates the messages of flow, gNMI and BGP-LS collectors, without depending on
 * Kafka.
 */
@NullMarked
package io.interlock.ingest.collectors;

import org.jspecify.annotations.NullMarked;
