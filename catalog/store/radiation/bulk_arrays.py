"""Insert rows that are held as arrays of numbers, by each driver's fastest way."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from sqlalchemy import BigInteger, Connection, Double, Integer, SmallInteger, Table

from catalog.timeseries.arrays import Array, blocks

_VALUES_PER_INSERT = 990
_ROWS_PER_COPY = 20_000
_BINARY = {SmallInteger: ">i2", Integer: ">i4", BigInteger: ">i8", Double: ">f8"}
_COPY_HEADER, _COPY_TRAILER = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"


def insert_arrays(connection: Connection, table: Table, columns: Mapping[str, Array]) -> None:
    """Insert rows from arrays by column, which broadcast against each other. NaN is NULL."""
    arrays = dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))
    if with_values := {
        name: values for name, values in arrays.items() if not np.isnan(values).all()
    }:
        insert = _into_sqlite if connection.dialect.name == "sqlite" else _into_postgresql
        insert(connection.connection.driver_connection, table, with_values)


def _into_sqlite(driver: Any, table: Table, columns: Mapping[str, Array]) -> None:
    """Insert the values as doubles, which SQLite turns into integers and NULLs where it should.

    Binding a value costs as much as storing it, so one that never varies is bound once.
    """
    first, *rest = columns
    constants = {
        name: columns[name][0].item() for name in rest if (columns[name] == columns[name][0]).all()
    }
    varying = [name for name in columns if name not in constants]
    names = ", ".join([*constants, *varying])
    head = f"INSERT INTO {table.name} ({names}) SELECT {'?, ' * len(constants)}*"
    marks = f"({', '.join('?' * len(varying))})"
    cells = np.stack([columns[name] for name in varying], axis=1, dtype=float)
    for block in blocks(len(columns[first]), _VALUES_PER_INSERT // len(varying)):
        statement = f"{head} FROM (VALUES {', '.join([marks] * len(cells[block]))})"
        driver.execute(statement, [*constants.values(), *cells[block].ravel().tolist()])


def _into_postgresql(driver: Any, table: Table, columns: Mapping[str, Array]) -> None:
    """Insert the rows by binary COPY, in which each value follows its size in bytes."""
    kinds = {name: np.dtype(_BINARY[type(table.c[name].type)]) for name in columns}
    fields: list[tuple[str, Any]] = [("count", ">i2")]
    for name, kind in kinds.items():
        fields += [(f"{name} size", ">i4"), (name, kind)]
    layout: Any = np.dtype(fields)
    statement = f"COPY {table.name} ({', '.join(columns)}) FROM STDIN (FORMAT binary)"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        copy.write(_COPY_HEADER)
        for block in blocks(len(next(iter(columns.values()))), _ROWS_PER_COPY):
            part = {name: values[block] for name, values in columns.items()}
            rows = np.empty(len(next(iter(part.values()))), layout)
            is_sent = np.ones((len(rows), layout.itemsize), bool)
            rows["count"] = len(columns)
            for name, values in part.items():  # NULL is a size of -1, without a value
                is_null = np.isnan(values)
                size, offset = kinds[name].itemsize, layout.fields[name][1]
                rows[name] = np.nan_to_num(values)
                rows[f"{name} size"] = np.where(is_null, -1, size)
                is_sent[is_null, offset : offset + size] = False
            copy.write(rows.view(np.uint8)[is_sent.ravel()].tobytes())
        copy.write(_COPY_TRAILER)
