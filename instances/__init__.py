"""The problem: instances, plans, results, cost rules, the checker and the readers."""

from instances.budget import Budget, Progress
from instances.catalogue import BUNDLED
from instances.checker import Verdict, check
from instances.costs import Cost
from instances.distances import DistanceTable
from instances.documents import read_plan, read_result, write_instance, write_plan, write_result
from instances.errors import InputError, VerificationError
from instances.generator import Family, generate
from instances.instance import Instance
from instances.loading import load
from instances.options import ReadOptions
from instances.plan import Plan, Route
from instances.ports import Island, Port
from instances.result import Result
from instances.settings import Settings, Ship

__all__ = [
    "BUNDLED",
    "Budget",
    "Cost",
    "DistanceTable",
    "Family",
    "InputError",
    "Instance",
    "Island",
    "Plan",
    "Port",
    "Progress",
    "ReadOptions",
    "Result",
    "Route",
    "Settings",
    "Ship",
    "Verdict",
    "VerificationError",
    "check",
    "generate",
    "load",
    "read_plan",
    "read_result",
    "write_instance",
    "write_plan",
    "write_result",
]
