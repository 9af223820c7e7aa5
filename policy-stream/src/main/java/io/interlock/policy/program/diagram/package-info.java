/**
 * Decision diagrams: functions from packets to values, stored so that equal functions are the same
 * object.
 */
@NullMarked
package io.interlock.policy.program.diagram;

import org.jspecify.annotations.NullMarked;
