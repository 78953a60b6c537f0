"""Tuning a scikit-learn classifier for error and size, beside Optuna: `python -m benchmarks.tuning`."""

import logging
from importlib.metadata import version
from typing import Any

import numpy as np
import optuna
from sklearn.datasets import load_digits
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC

import moea
from benchmarks.harness import publish, verdict
from benchmarks.real_world import shares
from moea.operators import Floats

BUDGET, SEEDS = 100, range(1, 6)
FOREST, SVM = {"kind": "forest"}, {"kind": "svm"}
VARIABLES = {
    "kind": moea.Choice(["forest", "svm"]),
    "components": moea.Integer(2, 64, log=True),
    "trees": moea.Integer(1, 32, log=True, when=FOREST),
    "leaves": moea.Integer(2, 256, log=True, when=FOREST),
    "features": moea.Real(0.05, 1, when=FOREST),
    "C": moea.Real(1e-2, 1e3, log=True, when=SVM),
    "kernel": moea.Choice(["linear", "rbf"], when=SVM),
    "gamma": moea.Real(1e-4, 10, log=True, when={"kernel": "rbf"}),
}

IMAGES, DIGITS = load_digits(return_X_y=True)
TRAIN, TEST, TRAIN_DIGITS, TEST_DIGITS = train_test_split(
    PCA().fit_transform(IMAGES / 16), DIGITS, train_size=600, random_state=0, stratify=DIGITS
)


def error_and_size(x: dict[str, Any]) -> tuple[float, float]:
    """The size is the logarithm of how many numbers the model holds, the projection included."""
    n = x["components"]
    if x["kind"] == "forest":
        model = RandomForestClassifier(
            x["trees"], max_leaf_nodes=x["leaves"], max_features=x["features"], random_state=0
        ).fit(TRAIN[:, :n], TRAIN_DIGITS)
        size = sum(2 * tree.tree_.node_count for tree in model.estimators_)
    else:
        model = SVC(C=x["C"], kernel=x["kernel"], gamma=x.get("gamma", "scale")).fit(TRAIN[:, :n], TRAIN_DIGITS)
        size = model.support_vectors_.size + model.dual_coef_.size
    return 1 - model.score(TEST[:, :n], TEST_DIGITS), np.log10(size + 64 * n)


PROBLEM = moea.Problem.from_function(error_and_size, objectives=["error", "size"], variables=VARIABLES)


def with_auto(seed: int) -> Floats:
    return moea.minimize(PROBLEM, evaluations=BUDGET, seed=seed).F


def with_optuna(seed: int) -> Floats:
    """The same space, with the default sampler."""

    def objective(trial: optuna.Trial) -> tuple[float, float]:
        x: dict[str, Any] = {}
        for name, own in VARIABLES.items():
            if all(x.get(parent) == value for parent, value in (own.when or {}).items()):
                if isinstance(own, moea.Choice):
                    x[name] = trial.suggest_categorical(name, own.options)
                else:
                    suggest = trial.suggest_int if isinstance(own, moea.Integer) else trial.suggest_float
                    x[name] = suggest(name, own.lower, own.upper, log=own.log)
        return error_and_size(x)

    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, BUDGET)
    return np.array([trial.values for trial in study.best_trials])


if __name__ == "__main__":
    logging.getLogger("moea").setLevel(logging.ERROR)
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    found = shares(PROBLEM, {"`auto`": list(map(with_auto, SEEDS)), "Optuna": list(map(with_optuna, SEEDS))})
    note = (
        f"Each figure is a share of the hypervolume of all runs together, and the mean of {len(SEEDS)} seeds. "
        f"Optuna's version is {version('optuna')}, and scikit-learn's {version('scikit-learn')}."
    )
    row = [BUDGET, *(f"{share:.3f}" for share in found.values())]
    publish("real-world.md", "tuning", ["Evaluations", *found], [row], note)
    print(f"Ratio to Optuna: {verdict(found['`auto`'] / found['Optuna'], least=1)}")
