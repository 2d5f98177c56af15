"""Matchup's Python interface. The names here keep working from release to release; the modules below may not."""

from solver.files.plan_file import load_plan, save_plan
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.problem import Costs
from solver.plan.document import Plan
from solver.plan.new import generate_plan
from solver.plan.schedule import Schedule
from solver.plan.solving import solve, with_result

__version__ = "1.0.0"

__all__ = [
    "Costs",
    "InputError",
    "Job",
    "Machine",
    "Plan",
    "Schedule",
    "generate_plan",
    "load_plan",
    "save_plan",
    "solve",
    "with_result",
]
