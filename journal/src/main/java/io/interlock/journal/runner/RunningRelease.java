package io.interlock.journal.runner;

import io.interlock.records.journal.DecidingRelease;
import java.util.Objects;

/** The release of Interlock that this process is. */
public final class RunningRelease {
  public static final DecidingRelease CURRENT =
      new DecidingRelease(
          Objects.toString(
              RunningRelease.class.getPackage().getImplementationVersion(), "unreleased"));

  private RunningRelease() {}
}
