"""Whether a move keeps to the pins and to the limit on moves."""

from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel, kernel
from solver.search.moves.proposing import below, propose
from solver.search.state import Scope, State


@kernel
def keeps_pins(scope: Scope, state: State) -> bool:
    size = len(scope.terms)
    for machine in range(len(scope.shop.machines)):
        job, place = state.placements[size + machine]["next"], 0
        while job != NONE:
            if scope.terms[job]["pin"] != NONE and scope.terms[job]["pin"] != place:
                return False
            job, place = state.placements[job]["next"], place + 1
    state.counts[0]["work"] += len(state.sequence) // 8
    return True


@kernel
def count_moves(scope: Scope, state: State) -> int:
    """The fewest jobs that must be taken out to leave the rest as in the schedule in force.

    Those that stay get the present stamp among the marks.
    """
    terms, spots, counts, size = scope.terms, state.placements, state.counts[0], len(scope.terms)
    tails, previous, moved = state.spare[1], state.spare[2], 0
    counts["stamp"] += 2
    counts["work"] += len(state.sequence) // 3
    for machine in range(len(scope.shop.machines)):
        job, longest = spots[size + machine]["next"], 0
        while job != NONE:
            if terms[job]["home_place"] != NONE and terms[job]["home"] == machine:
                low = longest
                while low > 0 and terms[tails[low - 1]]["home_place"] > terms[job]["home_place"]:
                    low -= 1
                tails[low], previous[job], longest = job, tails[low - 1] if low else NONE, max(longest, low + 1)
            job = spots[job]["next"]
        job = tails[longest - 1] if longest else NONE
        while job != NONE:
            state.marks[state.rank[job]], job = counts["stamp"], previous[job]
    for job in state.sequence:
        moved += _has_moved(scope, state, job)
    return moved


@inline_kernel
def _has_moved(scope: Scope, state: State, job: int) -> bool:
    terms, machines = scope.terms[job], scope.shop.machines
    unlimited = machines[terms["home"]]["unlimited"] and machines[state.placements[job]["machine"]]["unlimited"]
    return terms["home_place"] != NONE and not unlimited and state.marks[state.rank[job]] != state.counts[0]["stamp"]


@kernel
def propose_return(scope: Scope, state: State, moved: int) -> None:
    """After `count_moves`: one of the jobs that have moved goes back to its place, to make room for another move."""
    left, terms = below(moved), scope.terms
    for job in state.sequence:
        left -= _has_moved(scope, state, job)
        if left < 0:
            after = len(terms) + terms[job]["home"]
            other = state.placements[after]["next"]
            while other != NONE:
                stays = state.marks[state.rank[other]] == state.counts[0]["stamp"]
                after = other if stays and terms[other]["home_place"] < terms[job]["home_place"] else after
                other = state.placements[other]["next"]
            propose(state, job, job, terms[job]["home"], after)
            return
