from tests.solver.importing import run

__all__ = ["run"]
