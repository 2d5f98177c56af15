"""Where the quick price of the paper's risk does not hold, a table finds the order and the closed form polishes it."""

from solver.search.estimated import walker as estimated
from solver.search.exact import walker as exact
from solver.search.parameters import EXACT
from solver.search.population import Population


class TwoStageWalker:
    """An order that is not polished loses to those that are, however good it is. So each is polished at once."""

    def __init__(self, sequencer: estimated.Walker, polisher: exact.Walker) -> None:
        self.sequencer, self.polisher = sequencer, polisher
        self._polished_work = 0

    def advance(self, population: Population, moves: int, work: int) -> tuple[Population, int]:
        if self.polisher.walk.moves > 0:
            return self.polisher.advance(population, moves, int(self.sequencer.share * work))
        found, tried = self.sequencer.advance(population, moves, work)
        if len(found):
            length = int((self.sequencer.work - self._polished_work) * EXACT.polishing_moves_for_work)
            length = max(length, EXACT.least_polishing_moves_for_a_job * len(self.sequencer.jobs))
            self._polished_work = self.sequencer.work
            self.polisher.polish(found.take(slice(-1, None)), self.sequencer.finished, length)
        return found, tried
