"""Adding, changing and removing crews of setters."""

from solver.model.crew import Crew
from solver.plan.document import Plan


def with_crew_added(plan: Plan, crew: Crew, machine: int) -> Plan:
    """With a new crew, which does the setups of one machine."""
    machines = list(plan.machines)
    machines[machine] = machines[machine].replace(setters=crew.name)
    risk = plan.risk.replace(failures="all")  # the paper's risk knows of no setters
    return plan.replace(crews=[*plan.crews, crew], machines=machines, risk=risk)


def with_crew_replaced(plan: Plan, name: str, crew: Crew | None) -> Plan:
    """With another crew in the place of one, for all its machines. With None, their setups wait for nobody."""
    crews = [crew if each.name == name else each for each in plan.crews]
    machines = [each.replace(setters=crew and crew.name) if each.setters == name else each for each in plan.machines]
    return plan.replace(crews=[each for each in crews if each], machines=machines)
