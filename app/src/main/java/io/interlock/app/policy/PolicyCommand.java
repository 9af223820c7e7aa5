package io.interlock.app.policy;

import picocli.CommandLine.Command;
import picocli.CommandLine.HelpCommand;

/** The parent of the commands for access lists and packet programs. */
@Command(
    name = "policy",
    footer = {"%nExample:", "  interlock policy apply edge.acl --switch A --data-dir data"},
    description = "Checks and rolls out access lists and packet programs.",
    subcommands = {
      ApplyPolicyCommand.class,
      CheckProgramCommand.class,
      CompileProgramCommand.class,
      TracePacketCommand.class,
      EmulateMiddleboxCommand.class,
      HelpCommand.class,
    })
public final class PolicyCommand {}
