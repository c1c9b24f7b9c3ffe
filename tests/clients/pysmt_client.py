"""Drives `solve` through pySMT's generic wrapper: a reset, a scope and a model."""

import sys
from fractions import Fraction

from pysmt.logics import QF_AUFBVLIRA
from pysmt.shortcuts import BV, GT, LT, And, BVAdd, Equals, Int, Plus, Real, Solver, Symbol, Times, get_env
from pysmt.typing import BV8, INT, REAL


def main(solve: str) -> None:
    get_env().factory.add_generic_solver("tertium", [solve], [QF_AUFBVLIRA])
    x, y, half, byte = Symbol("x", INT), Symbol("y", INT), Symbol("half", REAL), Symbol("byte", BV8)
    with Solver(name="tertium", logic=QF_AUFBVLIRA) as solver:
        solver.add_assertion(LT(Int(1), Int(0)))
        assert not solver.solve()
        solver.reset_assertions()

        solver.add_assertion(
            And(
                Equals(Plus(x, y), Int(1)),
                Equals(Times(Int(2), x), Int(-6)),
                Equals(Times(Real(2), half), Real(-1)),
                Equals(BVAdd(byte, BV(1, 8)), BV(0, 8)),
            )
        )
        solver.push()
        solver.add_assertion(GT(x, y))
        assert not solver.solve()
        solver.pop()
        assert solver.solve()

        # The values come last: pySMT leaves the newline after them unread, whatever the solver.
        model = solver.get_model()
        values = [model.get_py_value(symbol) for symbol in (x, y, half, byte)]
        assert values == [-3, 4, Fraction(-1, 2), 255], values
    print("pySMT: read back", values)


if __name__ == "__main__":
    main(sys.argv[1])
