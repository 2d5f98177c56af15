"""Carrying a move out: jobs are relinked on their machines, and the sequence is mended around them."""

from solver.engine.records import settle
from solver.engine.shop import NONE
from solver.jit.kernel import Record, inline_kernel, kernel
from solver.search.state import FIXED, LATER, MOVABLE, Scope, State, touch


@kernel
def relocate(scope: Scope, state: State, move: Record) -> bool:
    """False if the jobs may not go there, or would then wait for themselves."""
    shop, spots = scope.shop, state.placements
    first, last, machine, after = move["first"], move["last"], move["machine"], move["after"]
    before, beyond, source = spots[first]["before"], spots[last]["next"], spots[first]["machine"]
    if after == before:
        return True
    if spots[after]["machine"] != machine or not _may_go(scope, state, move):
        return False
    if after < len(scope.terms) and scope.terms[after]["freedom"] == LATER:
        return False
    touch(state, before)
    touch(state, beyond)
    spots[before]["next"] = beyond
    if beyond != NONE:
        spots[beyond]["before"] = before

    ahead_of = spots[after]["next"]
    if ahead_of != NONE and scope.terms[ahead_of]["freedom"] == FIXED:
        return False
    for job in (first, last, after, ahead_of):
        touch(state, job)
    job = first
    while machine != source and job != beyond:
        touch(state, job)
        spots[job]["machine"], spots[job]["service"], job = machine, 0.0, spots[job]["next"]
    spots[first]["before"], spots[last]["next"] = after, ahead_of
    if shop.machines[machine]["unlimited"]:
        spots[first]["buffer"] = 0.0
        return True
    spots[after]["next"] = first
    if ahead_of != NONE:
        spots[ahead_of]["before"] = last
    if state.rank[after] > state.rank[first] and not _mend(scope, state, first, after):
        return False
    return ahead_of == NONE or state.rank[ahead_of] > state.rank[last] or _mend(scope, state, ahead_of, last)


@inline_kernel
def _may_go(scope: Scope, state: State, move: Record) -> bool:
    job, machine = move["first"], move["machine"]
    if scope.shop.machines[machine]["unlimited"] and job != move["last"]:
        return False
    while job != NONE and job != move["after"] and scope.terms[job]["freedom"] == MOVABLE:
        if state.placements[job]["machine"] != machine and not is_host(scope, job, machine):
            return False
        if job == move["last"]:
            return True
        job = state.placements[job]["next"]
    return False


@inline_kernel
def is_host(scope: Scope, job: int, machine: int) -> bool:
    found = False
    for index in range(scope.hosts.shape[1]):
        found |= scope.hosts[job, index] == machine
    return found


@kernel
def _mend(scope: Scope, state: State, job: int, awaited: int) -> bool:
    """A job now waits for one that stands later in the sequence, so it goes behind that, with all that waits for it."""
    counts, sequence, rank, marks, moved = state.counts[0], state.sequence, state.rank, state.marks, state.spare[0]
    low, high = rank[job], rank[awaited] + 1
    counts["low"], counts["high"] = min(counts["low"], low), max(counts["high"], high)
    counts["stamp"] += 2
    counts["work"] += (high - low) // 6
    marks[low], place, count = counts["stamp"], low, 0
    for index in range(low, high):
        each = sequence[index]
        if marks[index] != counts["stamp"]:
            sequence[place], rank[each], place = each, place, place + 1
            continue
        if each == awaited:
            return False
        moved[count], count, facts = each, count + 1, scope.shop.jobs[each]
        for link in range(facts["later"] - 1, facts["links_end"]):
            waiting = state.placements[each]["next"] if link < facts["later"] else scope.shop.links[link]
            if waiting != NONE and rank[waiting] > index:
                marks[rank[waiting]] = counts["stamp"]
    for index in range(count):
        sequence[place + index], rank[moved[index]] = moved[index], place + index
    return True


@inline_kernel
def settle_touched(scope: Scope, state: State) -> None:
    """Bring the setups up to date. A job without a family hands on the one that it found mounted."""
    spots = state.placements
    for index in range(state.counts[0]["touched"]):
        job = state.log.touched[index]
        while 0 <= job < len(scope.terms):
            mounted = spots[job]["family"]
            touch(state, job)
            settle(scope.shop, spots, job)
            job = NONE if spots[job]["family"] == mounted else spots[job]["next"]
