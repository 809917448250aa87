"""Studies that survive a crash."""

import os
from pathlib import Path

import optuna
from optuna.samplers import BaseSampler
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from voiopt.core import InputError, Traits
from voiopt.execution import cut_torn_line
from voiopt.fingerprints import first_release_hash
from voiopt.plugins.optuna._objective import OptunaObjective, directions_of, recall_trials

_FINGERPRINT = "voiopt fingerprint"
_JOURNAL_START = b'{"op_code"'


def open_study(
    objective: OptunaObjective,
    storage: str | os.PathLike[str] = "study.journal",
    *,
    sampler: BaseSampler | None = None,
    name: str | None = None,
) -> optuna.Study:
    """Create a stored study, or resume it. Call it from one process, while no other runs it.

    A torn last line is cut, and trials that were left running are failed and queued again.

    Args:
        objective: What `as_optuna` returns. It reuses the evaluations that the study holds.
        storage: The path of a journal file, or a database URL such as "sqlite:///study.db".
        sampler: Any Optuna sampler; Optuna's default, unless given.
        name: The study's name in that storage; the problem's, unless given.

    Raises:
        InputError: If a study of that name is of another problem, or has other directions.
    """
    location = os.fspath(storage)
    is_database = "://" in location
    study = optuna.create_study(
        storage=location if is_database else _open_journal(Path(location)),
        sampler=sampler,
        study_name=name or objective.problem.name,
        directions=objective.directions,
        load_if_exists=True,
    )

    fingerprint = objective.problem.fingerprint()
    stored = study.user_attrs.get(_FINGERPRINT, fingerprint)
    same_problem = stored in (fingerprint, first_release_hash(objective.problem.fingerprint))
    if not same_problem or directions_of(study) != objective.directions:
        raise InputError(
            f"The study {study.study_name!r} in {storage} is of another problem or objective. "
            "Give another name or storage."
        )
    study.set_user_attr(_FINGERPRINT, fingerprint)

    recall_trials(objective, study)
    for trial in study.get_trials(states=[TrialState.RUNNING]):
        study.tell(trial.number, state=TrialState.FAIL)
        study.enqueue_trial(trial.params)
        if Traits(objective.problem).expensive:
            objective._evaluator.expect_crashes()
    return study


def _open_journal(path: Path) -> JournalStorage:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        with path.open("rb") as file:
            start = file.read(len(_JOURNAL_START))
        # A journal that was torn in its first line holds only part of that start.
        if not _JOURNAL_START.startswith(start):
            raise InputError(f"{path} exists and is not a journal. Choose another name.")
        cut_torn_line(path)
        # A writer that was killed leaves its lock behind.
        Path(f"{path}.lock").unlink(missing_ok=True)
    # Optuna's usual lock is a symbolic link, which Windows refuses to most users.
    lock = JournalFileOpenLock(str(path))
    return JournalStorage(JournalFileBackend(str(path), lock_obj=lock))
