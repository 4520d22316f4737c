"""Statements that run on every request, compiled by SQLAlchemy once and given to the driver.

`Connection.execute` spends several times as long around such a statement as SQLite does in it,
and a submission with its validation runs twenty.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from sqlalchemy import Connection, Delete, Dialect, Insert, Select, Update
from sqlalchemy.sql.compiler import SQLCompiler

Values: TypeAlias = Mapping[str, object]
_Converter: TypeAlias = Callable[[Any], Any]


@dataclass(frozen=True, slots=True)
class _Plan:
    sql: str
    names: Sequence[str]
    constants: Values
    converters: Sequence[tuple[int, _Converter]]

    def parameters(self, values: Values) -> list[object]:
        given = {**self.constants, **values} if self.constants else values
        parameters = list(map(given.__getitem__, self.names))
        for position, convert in self.converters:
            parameters[position] = convert(parameters[position])
        return parameters


class Prepared:
    """For a statement with no list of values (`IN`) and no column default."""

    def __init__(self, statement: Select[Any] | Insert | Update | Delete) -> None:
        self._statement = statement
        # An insert or an update writes the columns for which it is given values.
        self._plans: dict[tuple[str, ...], _Plan] = {}
        self._read_row: _Converter | None = None

    def rows(self, connection: Connection, values: Values) -> list[Any]:
        """Named tuples."""
        if self._read_row is None:
            self._read_row = self._row_reader(connection.dialect)
        plan, cursor = self._plan(connection, values), connection.connection.cursor()
        cursor.execute(plan.sql, plan.parameters(values))
        return list(map(self._read_row, cursor.fetchall()))

    def write(self, connection: Connection, *rows: Values) -> int:
        """Runs once for each of `rows`, which have the same keys. Counts the rows changed."""
        if not rows:
            return 0
        plan, cursor = self._plan(connection, rows[0]), connection.connection.cursor()
        if len(rows) == 1:
            cursor.execute(plan.sql, plan.parameters(rows[0]))
        else:
            cursor.executemany(plan.sql, [plan.parameters(values) for values in rows])
        return cursor.rowcount

    def _plan(self, connection: Connection, values: Values) -> _Plan:
        keys = tuple(values)
        if keys not in self._plans:
            dialect = connection.dialect
            compiled = self._statement.compile(dialect=dialect, column_keys=list(keys))
            assert isinstance(compiled, SQLCompiler) and compiled.positiontup is not None
            binds = {name: compiled.binds[name] for name in compiled.positiontup}
            converters = (binds[name].type.bind_processor(dialect) for name in compiled.positiontup)
            self._plans[keys] = _Plan(
                compiled.string,
                compiled.positiontup,
                {name: bind.effective_value for name, bind in binds.items() if not bind.required},
                [(position, each) for position, each in enumerate(converters) if each],
            )
        return self._plans[keys]

    def _row_reader(self, dialect: Dialect) -> _Converter:
        columns = self._statement.exported_columns
        row_type: Any = namedtuple("Row", map(str, columns.keys()), rename=True)  # type: ignore[misc]
        found = (column.type.result_processor(dialect, None) for column in columns)
        converters = [(position, each) for position, each in enumerate(found) if each]

        def read(stored: Sequence[object]) -> object:
            cells = list(stored)
            for position, convert in converters:
                cells[position] = convert(cells[position])
            return row_type._make(cells)

        return read
