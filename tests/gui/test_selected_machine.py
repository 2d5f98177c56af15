from gui.state.document import Document
from solver import Plan


def cell(*names):
    machines = [{"name": name, "wear_rate": 0, "repair_base": 60, "repair_growth": 0} for name in names]
    return Plan(machines=machines, costs={"completion": 1, "match_up": 0}, jobs=[])


def test_the_selection_follows_its_machine_and_is_always_one_of_the_plan():
    document, heard = Document(), []
    document.start(cell("A", "B", "C"))
    document.machine_selected.connect(heard.append)
    document.changed.connect(lambda: document.plan.machines[document.machine])
    document.select_machine(2)
    document.select_machine(3)
    document.apply(cell("B", "C"), "Remove A")
    document.apply(cell("B"), "Remove C")
    document.undo()
    document.undo()
    document.start(cell("D"))
    assert heard == [2, 1, 0, 1, 0]
