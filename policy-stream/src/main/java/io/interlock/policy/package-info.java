/**
 * The policy stage: one journal, shared by independent handlers that each own one kind of rules.
 */
@NullMarked
package io.interlock.policy;

import org.jspecify.annotations.NullMarked;
