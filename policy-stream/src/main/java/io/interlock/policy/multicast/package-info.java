/**
 * Delivers multicast streams to subscribers that move, using rules that several streams can share.
 */
@NullMarked
package io.interlock.policy.multicast;

import org.jspecify.annotations.NullMarked;
