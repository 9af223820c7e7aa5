/** The interface between the policy stage and the handler for each kind of policy. */
@NullMarked
package io.interlock.policy.handler;

import org.jspecify.annotations.NullMarked;
