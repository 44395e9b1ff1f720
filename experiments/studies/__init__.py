"""Resumable batches of runs.

A study file (`study_file`) is spelt out as a `design`, whose missing runs a `batch` hands to
a pool (`pools`, `cluster`) of `workers`. Results go to the `store` and come back as `records`.
"""

from experiments.studies.batch import Tally
from experiments.studies.runner import run_study
from experiments.studies.study_file import SHIPPED

__all__ = ["SHIPPED", "Tally", "run_study"]
