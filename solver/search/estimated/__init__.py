"""The local search for a risk that has no closed form: every failure counted, or a cell of machines.

Replays are a thousand times dearer than timing a schedule, so it alternates two kinds of annealing.
`sequencing` orders and assigns jobs by a table of the delays that replays of the present schedule
showed. `tuning` then judges moves by the replays themselves, which buffers and services need.
"""
