"""Pieces that were scrapped."""

from solver.model.data import Amount, Data, Name, Number, Positive


class Loss(Data):
    """The scrap of one job. It outlasts the job, since the later steps of the order have that many pieces fewer."""

    job: Name
    order: Name
    step: Number = 0.0
    pieces: Positive
    #: The pieces that the job was to make.
    of: Positive
    #: Those that are being made again, or that the customer does without.
    settled: Amount = 0.0

    @property
    def unsettled(self) -> float:
        return max(0.0, self.pieces - self.settled)
