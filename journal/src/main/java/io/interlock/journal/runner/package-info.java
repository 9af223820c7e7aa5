/**
 * Feeds a journal's messages to a decider. It has no Kafka, and serves the pipeline and replay
 * alike.
 */
@NullMarked
package io.interlock.journal.runner;

import org.jspecify.annotations.NullMarked;
