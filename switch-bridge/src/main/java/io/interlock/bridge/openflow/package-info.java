/** The driver for OpenFlow 1.3 switches, with its services for their hosts and links. */
@NullMarked
package io.interlock.bridge.openflow;

import org.jspecify.annotations.NullMarked;
