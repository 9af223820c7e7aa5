/** Turns rules, groups and meters into OpenFlow 1.3 and back. Everything here is pure. */
@NullMarked
package io.interlock.bridge.openflow.translation;

import org.jspecify.annotations.NullMarked;
