"""Evaluating elsewhere: in a laboratory, a job queue or another program. The checkpoint outlives the process."""

import tempfile
from pathlib import Path

import moea

problem = moea.problems.ZDT1(n_var=5)


def open_run(checkpoint):
    return moea.Run(problem, moea.NSGA2(pop_size=40), evaluations=4000, seed=1, checkpoint=checkpoint)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "run.ckpt")
        X = open_run(checkpoint).ask()  # This process could end here ...

        run = open_run(checkpoint)  # ... and another bring the answers.
        run.tell(problem.evaluate(X))
        while not run.done:
            run.tell(problem.evaluate(run.ask()))
    print("igd:", moea.indicators.igd(run.result().F, problem.pareto_front()))
