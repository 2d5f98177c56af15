"""Matchup's Python interface. The names here keep working from release to release; the modules below may not."""

from solver.files.plan_file import load_plan, save_plan
from solver.model.costs import Costs
from solver.model.crew import Crew
from solver.model.data import InputError
from solver.model.job import Job
from solver.model.machine import Machine
from solver.model.order import Order
from solver.model.schedule import Schedule
from solver.plan.document import Plan
from solver.plan.new import generate_plan
from solver.plan.solving import solve, with_result

__version__ = "2.0.0"

__all__ = [
    "Costs",
    "Crew",
    "InputError",
    "Job",
    "Machine",
    "Order",
    "Plan",
    "Schedule",
    "generate_plan",
    "load_plan",
    "save_plan",
    "solve",
    "with_result",
]
