"""What sets a machine apart, in a few words."""

from gui.formats import Formats, counted, number
from solver.model.machine import Machine


def wear(machine: Machine, formats: Formats) -> str:
    said = ["slows as it runs"] * bool(machine.wear_rate)
    said += [f"a service takes {formats.hours(machine.service.duration)}"] if machine.service else []
    return ", ".join(said)


def failures(machine: Machine, formats: Formats) -> str:
    return f"fails about every {formats.hours(law.mean_life())}" if (law := machine.law) else ""


def real_times(machine: Machine) -> str:
    said = [f"{number(machine.overrun, 3)} times the estimate"] * (machine.overrun != 1)
    return ", ".join(said + ([] if machine.scatter is None else [f"vary by {machine.scatter:.0%}"]))


def setups(machine: Machine, formats: Formats) -> str:
    said = [f"set up for {machine.family:.30}"] if machine.family else []
    said += [f"changeovers of {formats.duration(machine.changeover)}"] * bool(machine.changeover)
    return ", ".join(said + ["a from-to table"] * bool(machine.changeovers))


def particulars(machine: Machine, formats: Formats) -> str:
    """Those that its row in the table of work centres does not show."""
    periods = {"closed period": machine.closed, "overtime period": machine.extra, "planned stop": machine.stops}
    said = [f"{number(machine.speed, 3)} times as fast" * (machine.speed != 1), failures(machine, formats)]
    said += ["wears" * bool(machine.wear_rate and not machine.unlimited)]
    said += [counted(len(own), noun) for noun, own in periods.items() if own]
    return ", ".join(filter(None, said))
