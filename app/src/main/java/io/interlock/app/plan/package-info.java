/** The commands that read, generate, plan and rehearse on files, with no broker and no switch. */
@NullMarked
package io.interlock.app.plan;

import org.jspecify.annotations.NullMarked;
