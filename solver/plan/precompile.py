"""All the work that needs compiled kernels, done once on small plans. The commonest comes first.

numba compiles a kernel for the types that it is called with, so running the product is the one way to learn them.
The tests and the build fail if this misses a `native` call.
"""

from typing import get_args

from solver.paper.first_failure import first_failure_risk
from solver.plan.new import generate_plan
from solver.plan.solving import solve
from solver.search.settings import Algorithm


def precompile() -> None:
    precompile_the_search()
    precompile_the_paper()


def precompile_the_search() -> None:
    solve(generate_plan(8).replace(risk={"failures": "all"}), evaluations=100)


def precompile_the_paper() -> None:
    paper = generate_plan(8)
    first_failure_risk(paper.timetable, plain_up_to=0)
    for algorithm in get_args(Algorithm):
        solve(paper, algorithm=algorithm, evaluations=300)
    solve(paper.replace(breakdown=None), algorithm="nsga2", evaluations=100)
