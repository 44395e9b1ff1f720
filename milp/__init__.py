"""The exact method, and its Pyomo model for users to extend, solve or export."""

from milp.exact import Parameters, solve
from milp.single.export import write_model
from milp.single.model import build_model, plan_from_model

__all__ = ["Parameters", "build_model", "plan_from_model", "solve", "write_model"]
