/** Relays collectors' Kafka topics into the public ones, exactly once. */
@NullMarked
package io.interlock.ingest.relay;

import org.jspecify.annotations.NullMarked;
