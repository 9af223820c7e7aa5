/** Notices a journal or a store that has lost records, and finds how a stage can go on. */
@NullMarked
package io.interlock.journal.recovery;

import org.jspecify.annotations.NullMarked;
