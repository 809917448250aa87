"""Runs evaluations: once each, logged, and in threads, processes or on a Dask cluster."""

from voiopt.execution._evaluation_log import EvaluationLog
from voiopt.execution._evaluator import Evaluator, OutOfTime
from voiopt.execution._job import Job
from voiopt.execution._kernels import kernel
from voiopt.execution._log import Log, cut_torn_line
from voiopt.execution._serving import prepare_in_worker
from voiopt.execution._threads import available_cores, run_in_threads, serial_blas, using_cores
from voiopt.execution._workers import Workers, count_workers, is_cluster

__all__ = [
    "EvaluationLog",
    "Evaluator",
    "Job",
    "Log",
    "OutOfTime",
    "Workers",
    "available_cores",
    "count_workers",
    "cut_torn_line",
    "is_cluster",
    "kernel",
    "prepare_in_worker",
    "run_in_threads",
    "serial_blas",
    "using_cores",
]
