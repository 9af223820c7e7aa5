package io.interlock.policy.program.language;

import io.interlock.policy.program.language.ProgramValue.Middlebox;
import java.util.List;

/**
 * What a program decides for one packet.
 *
 * @param middleboxes those that it called, in order and each once; the packet has to pass through
 *     them
 * @param result the value that it returned: a route, a {@code Forward}, {@code DROP} or {@code
 *     NORMAL}
 */
public record ProgramPacketDecision(List<Middlebox> middleboxes, ProgramValue result) {}
