import pytest

from tests.faults.callers import CaisoCaller, ErcotCaller


@pytest.fixture(params=["ercot open", "ercot secure", "caiso open", "caiso secure"])
def caller(request, world):
    operator, port = request.param.split()
    kind = ErcotCaller if operator == "ercot" else CaisoCaller
    return kind(world, secure=port == "secure")
