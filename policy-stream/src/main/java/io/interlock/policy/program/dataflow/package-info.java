/**
 * Executes a program symbolically, for all packets at once, which gives its dataflow graph and its
 * decision graph.
 */
@NullMarked
package io.interlock.policy.program.dataflow;

import org.jspecify.annotations.NullMarked;
