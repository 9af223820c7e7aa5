package io.interlock.update.tcam;

import io.interlock.records.Action;
import java.util.List;

/**
 * A rule of an ordered list. Its match ranges identify it: the same ranges with other actions are
 * the same rule, modified.
 */
public record TcamRule(FiveTupleRanges ranges, List<Action> actions) {}
