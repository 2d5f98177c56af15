"""The list of moves. Each says whether it applies to a task, and proposes a change to a state."""

from enum import IntEnum

import numpy as np

from solver.engine.shop import NONE
from solver.jit.kernel import inline_kernel
from solver.search.moves.amounts import change_buffer, change_service, change_speed
from solver.search.moves.blocks import shift_block, swap_blocks
from solver.search.moves.critical import clear_critical_path
from solver.search.moves.families import join_run, shift_run
from solver.search.moves.orders import shift_order
from solver.search.moves.places import change_machine, insert, swap
from solver.search.state import Scope, State
from solver.search.task import Task


class Move(IntEnum):
    INSERT = 0
    SWAP = 1
    CHANGE_MACHINE = 2
    CLEAR_CRITICAL_PATH = 3
    SHIFT_ORDER = 4
    SHIFT_BLOCK = 5
    SWAP_BLOCKS = 6
    SHIFT_FOR_SETUPS = 7
    SWAP_FOR_SETUPS = 8
    SHIFT_RUN = 9
    JOIN_RUN = 10
    CHANGE_SPEED = 11
    CHANGE_BUFFER = 12
    CHANGE_SERVICE = 13


def applicable(task: Task, scope: Scope) -> np.ndarray:
    """By move, whether it can change anything."""
    problem, shop, jobs = task.timetable.problem, scope.shop, scope.movable
    has_hosts = scope.hosts.shape[1] > 1 and bool((scope.hosts[jobs, 1] != NONE).any())
    families = shop.jobs["family"][jobs]
    has_runs = scope.setup > 0 and 1.5 * len(np.unique(families)) <= np.count_nonzero(families != NONE)
    has_blocks = scope.setup > 0 or scope.most_moves == NONE  # a block soon uses up a limit on moves
    by_setups = scope.setup > 0 and problem.is_uncertain
    applies = {
        Move.INSERT: True,
        Move.SWAP: True,
        Move.CHANGE_MACHINE: has_hosts,
        Move.CLEAR_CRITICAL_PATH: problem.routing.has_links or has_hosts,
        Move.SHIFT_ORDER: problem.routing.has_links,
        Move.SHIFT_BLOCK: has_blocks,
        Move.SWAP_BLOCKS: has_blocks,
        Move.SHIFT_FOR_SETUPS: by_setups,
        Move.SWAP_FOR_SETUPS: by_setups,
        Move.SHIFT_RUN: has_runs,
        Move.JOIN_RUN: has_runs,
        Move.CHANGE_SPEED: shop.jobs["max_resource"][jobs].any(),
        Move.CHANGE_BUFFER: problem.risk.buffers and problem.can_fail,
        Move.CHANGE_SERVICE: shop.machines["service_time"].any(),
    }
    return np.array([applies[move] and (move == Move.CHANGE_MACHINE or not scope.only_leaving) for move in Move], bool)


@inline_kernel
def make(move: int, scope: Scope, state: State, scenarios: int, allowed: float) -> None:
    """Compiled code cannot look a function up in a table."""
    if move == Move.INSERT:
        insert(scope, state)
    elif move == Move.SWAP:
        swap(scope, state)
    elif move == Move.CHANGE_MACHINE:
        change_machine(scope, state)
    elif move == Move.CLEAR_CRITICAL_PATH:
        clear_critical_path(scope, state, scenarios)
    elif move == Move.SHIFT_ORDER:
        shift_order(scope, state, scenarios)
    elif move == Move.SHIFT_BLOCK:
        shift_block(scope, state, allowed, False)
    elif move == Move.SWAP_BLOCKS:
        swap_blocks(scope, state, allowed, False)
    elif move == Move.SHIFT_FOR_SETUPS:
        shift_block(scope, state, allowed, True)
    elif move == Move.SWAP_FOR_SETUPS:
        swap_blocks(scope, state, allowed, True)
    elif move == Move.SHIFT_RUN:
        shift_run(scope, state)
    elif move == Move.JOIN_RUN:
        join_run(scope, state)
    elif move == Move.CHANGE_SPEED:
        change_speed(scope, state)
    elif move == Move.CHANGE_BUFFER:
        change_buffer(scope, state)
    else:
        change_service(scope, state)


@inline_kernel
def reach_of(move: int, state: State) -> int:
    """How many places a move is followed before it is first judged. A buffer or a service pays only further on."""
    return len(state.sequence) if move >= Move.CHANGE_BUFFER else 0
