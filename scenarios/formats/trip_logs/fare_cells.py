"""Reading a trip log's fares. Most runs don't use them, so no fault in them stops a city."""

import numpy as np

from scenarios.cities.arrays import Floats
from scenarios.errors import InputError
from scenarios.formats.tables import Table
from scenarios.formats.tables.money import Currency
from scenarios.formats.trip_logs.columns import LogColumns
from scenarios.formats.trip_logs.names import CURRENCIES
from scenarios.formats.trip_logs.roles import Role

_CURRENCY = "currency"


class FareCells:
    """Reads one file's fares a batch at a time, and keeps the first fault that it meets."""

    def __init__(self, columns: LogColumns) -> None:
        self.fault = columns.fare_fault
        self.currency = Currency()
        currencies = columns.file.find_all(*CURRENCIES) if Role.FARE in columns.places else []
        self.positions = {_CURRENCY: currencies[0]} if currencies else {}
        """The column that a batch must have besides the fares, if the file has one."""

    def read(self, table: Table) -> Floats:
        """NaN where a cell holds no number."""
        try:
            if _CURRENCY in table:
                self._check_currencies(table)
            return self.currency.strip(table, Role.FARE).loose_numbers(Role.FARE)
        except InputError as error:
            self.fault = self.fault or str(error).replace(str(table.path), table.path.name)
            return np.full(len(table), np.nan)

    def _check_currencies(self, table: Table) -> None:
        signs, codes = table.labels(_CURRENCY)
        for code, sign in enumerate(signs):
            if not self.currency.admit(sign):
                table.refuse(codes == code, _CURRENCY, self.currency.as_the_others)
