/** Plans routing updates: from a target's flows to operations on tunnels, groups and meters. */
@NullMarked
package io.interlock.update.routing;

import org.jspecify.annotations.NullMarked;
