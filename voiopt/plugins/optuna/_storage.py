"""Studies that survive a crash."""

import os
from pathlib import Path

import optuna
from optuna.samplers import BaseSampler
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from voiopt.core import InputError, design_key
from voiopt.execution import cut_torn_line
from voiopt.plugins.optuna._objective import OptunaObjective, stored_evaluation

_FINGERPRINT = "voiopt fingerprint"


def open_study(
    objective: OptunaObjective,
    storage: str | os.PathLike[str] = "study.journal",
    *,
    sampler: BaseSampler | None = None,
    name: str | None = None,
) -> optuna.Study:
    """Create a stored study, or resume it. Call it from one process, while no other runs it.

    A torn last line is cut, and trials that were left running are failed and queued again. A study
    of that name for another problem, or with other directions, is refused.

    Args:
        storage: The path of a journal file, or a database URL such as "sqlite:///study.db".
        name: The study's name in that storage; the problem's, unless given.
    """
    backend: str | JournalStorage = os.fspath(storage)
    if "://" not in os.fspath(storage):
        path = Path(storage)
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            with path.open("rb") as file:
                start = file.read(10)
            if not b'{"op_code"'.startswith(start):
                raise InputError(f"{path} exists and is not a journal. Choose another name.")
            cut_torn_line(path)
            # A writer that was killed leaves its lock behind.
            Path(f"{path}.lock").unlink(missing_ok=True)
        backend = JournalStorage(JournalFileBackend(str(path)))
    study = optuna.create_study(
        storage=backend,
        sampler=sampler,
        study_name=name or objective.problem.name,
        directions=objective.directions,
        load_if_exists=True,
    )
    fingerprint = objective.problem.fingerprint()
    directions = [each.name.lower() for each in study.directions]
    if (
        study.user_attrs.get(_FINGERPRINT, fingerprint) != fingerprint
        or directions != objective.directions
    ):
        raise InputError(
            f"The study {study.study_name!r} in {storage} is of another problem or objective. "
            "Give another name or storage."
        )
    study.set_user_attr(_FINGERPRINT, fingerprint)
    for found in filter(None, map(stored_evaluation, study.get_trials(deepcopy=False))):
        objective._known[design_key(found.design)] = found
    for trial in study.get_trials(states=[TrialState.RUNNING]):
        study.tell(trial.number, state=TrialState.FAIL)
        study.enqueue_trial(trial.params)
    return study
