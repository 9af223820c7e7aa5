package io.interlock.policy.program.network;

import io.interlock.policy.program.language.ProgramValue.Route;
import java.util.List;

/** A route, with the legs that its packets take once every stateless verdict is known. */
record ProgramRouteDemand(Route route, List<ProgramRouteLeg> legs) {}
