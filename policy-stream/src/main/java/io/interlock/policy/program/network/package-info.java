/**
 * Compiles a program for a network: chooses paths, decides which switch makes each header test, and
 * generates each switch's rules.
 */
@NullMarked
package io.interlock.policy.program.network;

import org.jspecify.annotations.NullMarked;
