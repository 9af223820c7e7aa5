package io.interlock.policy.program.network;

import com.google.ortools.Loader;
import com.google.ortools.sat.CpModel;
import com.google.ortools.sat.CpSolver;
import com.google.ortools.sat.CpSolverStatus;
import java.util.Optional;

/** Runs CP-SAT so that a model always gets the same answer: one worker, and a limit on its work. */
final class DeterministicConstraintSolver {
  /** In CP-SAT's own measure of work, which is meant to be near a second. */
  private static final double WORK_LIMIT = 1.5;

  private DeterministicConstraintSolver() {}

  static CpModel newModel() {
    Loader.loadNativeLibraries();
    return new CpModel();
  }

  /** The best solution that was found, if any. */
  static Optional<CpSolver> solve(CpModel model) {
    CpSolver solver = new CpSolver();
    solver
        .getParameters()
        .setNumWorkers(1)
        .setMaxDeterministicTime(WORK_LIMIT)
        .setCatchSigintSignal(false);
    CpSolverStatus status = solver.solve(model);
    if (status == CpSolverStatus.MODEL_INVALID) {
      throw new IllegalStateException(model.validate());
    }
    boolean found = status == CpSolverStatus.OPTIMAL || status == CpSolverStatus.FEASIBLE;
    return found ? Optional.of(solver) : Optional.empty();
  }
}
