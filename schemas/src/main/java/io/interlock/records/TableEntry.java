package io.interlock.records;

import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.NullMarked;

/** One thing that a switch holds: a rule, a group or a meter. */
@NullMarked
public sealed interface TableEntry extends SpecificRecord permits Rule, Group, Meter {}
