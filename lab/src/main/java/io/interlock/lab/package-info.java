/** A private network of Open vSwitch bridges and hosts on one machine. */
@NullMarked
package io.interlock.lab;

import org.jspecify.annotations.NullMarked;
