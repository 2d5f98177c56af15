"""What things cost, and which risks are counted."""

from typing import Literal

from solver.model.data import Amount, Data, Flag
from solver.model.machine import Scatter


class Costs(Data):
    """Each is a cost for one unit of time, but for the penalty, which a late order pays once."""

    completion: Amount
    match_up: Amount
    late: Amount = 0.0
    overtime: Amount = 0.0
    late_penalty: Amount = 0.0


class RiskSettings(Data):
    #: Which failures the expected recovery cost counts. The paper counts the first.
    failures: Literal["first", "all"] = "all"
    #: Whether a search may plan idle time.
    buffers: Flag = False
    #: How far real times differ from planned ones, on machines that have no figure of their own.
    scatter: Scatter = 0.0
