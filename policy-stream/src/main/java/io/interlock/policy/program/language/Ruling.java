package io.interlock.policy.program.language;

import io.interlock.policy.program.language.Value.Middlebox;
import java.util.List;

/**
 * What a program decides for one packet.
 *
 * @param middleboxes those that it called, in order and each once; the packet has to pass through
 *     them
 * @param ending the value that it returned: a route, a {@code Forward}, {@code DROP} or {@code
 *     NORMAL}
 */
public record Ruling(List<Middlebox> middleboxes, Value ending) {}
