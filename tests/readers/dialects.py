"""The ways in which people save a table, and writers for them."""

import csv
import gzip
import io
from dataclasses import dataclass

import pandas as pd
import xlwt
from hypothesis import strategies as st

from tests.readers.test_typical_years import zipped

MONTH_NAMES = {
    "en": "January February March April May June July August September October November December",
    "es": "ene feb mar abr may jun jul ago sep oct nov dic",
    "pt": "janeiro fevereiro março abril maio junho julho agosto setembro outubro "
    "novembro dezembro",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "de": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "tr": "Ocak Şubat Mart Nisan Mayıs Haziran Temmuz Ağustos Eylül Ekim Kasım Aralık",
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "windows"]


@dataclass(frozen=True)
class Dialect:
    separator: str = ","
    decimal: str = "."
    encoding: str = "utf-8"
    line_end: str = "\n"
    quote_all: bool = False
    case: str = "strip"
    title: bool = False
    unit_row: bool = False
    blank_rows: bool = False
    footer: bool = False
    container: str = "text"

    def written(self, names, units, rows):
        """`rows` hold text and floats; None is a missing value."""
        if self.unit_row:
            header = [list(names), [unit or "-" for unit in units]]
        else:
            header = [[f"{n} ({u})" if u else n for n, u in zip(names, units, strict=True)]]
        header[0] = [getattr(name, self.case)() for name in header[0]]
        middle = len(rows) // 2
        table = [
            *([["Station report, année 2021"], ["# exported by the logger"], []] * self.title),
            *(*header, *rows[:middle], *[[]] * self.blank_rows, *rows[middle:]),
            *([[], ["End of report"], ["Missing values: NA"]] * self.footer),
        ]
        if self.container in ("xlsx", "ods", "xls"):
            return workbook(table, self.container)
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quote_all else csv.QUOTE_MINIMAL
        writer = csv.writer(
            text, delimiter=self.separator, quoting=quoting, lineterminator=self.line_end
        )
        writer.writerows([self._cell(cell) for cell in row] for row in table)
        windows = "cp1254" if set(text.getvalue()) & set("Şğı") else "cp1252"
        content = text.getvalue().encode(windows if self.encoding == "windows" else self.encoding)
        return {"text": bytes, "gzip": gzip.compress, "zip": lambda c: zipped(data=c)}[
            self.container
        ](content)

    def _cell(self, cell):
        return (
            "NA"
            if cell is None
            else str(cell).replace(".", self.decimal)
            if isinstance(cell, float)
            else cell
        )


def workbook(table, kind):
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for row, cells in enumerate(table):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        book.save(file)
    else:
        engine = {"xlsx": "openpyxl", "ods": "odf"}[kind]
        width = max(map(len, table))
        padded = [[*row, *[None] * (width - len(row))] for row in table]
        pd.DataFrame(padded).to_excel(file, header=False, index=False, engine=engine)
    return file.getvalue()


dialects = st.builds(
    Dialect,
    st.sampled_from(",;\t| "),
    st.sampled_from(".,"),
    st.sampled_from(ENCODINGS),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.booleans(),
    st.sampled_from(["strip", "upper", "lower"]),
    *[st.booleans()] * 4,
    st.sampled_from(["text"] * 9 + ["gzip", "zip", "xlsx", "xls", "ods"]),
)


def named_month(language):
    return lambda t: [f"{t.day} {MONTH_NAMES[language].split()[t.month - 1]} {t:%Y %H:%M}"]


def hour_24(time):
    before = time - pd.Timedelta(hours=1)
    return [f"{before:%Y-%m-%d}", f"{before.hour + 1:02}:00"]


# Headings, and the cells under them.
TIME_SPELLINGS = [
    (["time"], lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}"]),
    (["Date Time"], lambda t: [f"{t:%d/%m/%Y %H:%M}"]),
    (["Timestamp"], lambda t: [f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}"]),
    (["Datum", "Uhrzeit"], lambda t: [f"{t:%d.%m.%Y}", f"{t.hour}:{t:%M}"]),
    (["Fecha", "Hora"], lambda t: [f"{t:%Y/%m/%d}", str(t.hour)]),
    (["Date", "Time"], lambda t: [f"{t:%b %d, %Y}", f"{t.hour % 12 or 12}:00 {t:%p}"[:-1].lower()]),
    (["Date", "Time"], hour_24),
    (["Year", "DOY", "HHMM"], lambda t: [str(t.year), str(t.day_of_year), str(t.hour * 100)]),
    (["YR", "MO", "DY", "HR", "MN"], lambda t: list(map(str, t.timetuple()[:5]))),
    (["TIMESTAMP"], lambda t: [f"{t:%Y%m%d%H%M}"]),
    (["datetime"], lambda t: [f"{t:%Y%m%d%H}"]),
    (["date"], lambda t: [round((t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), 8)]),
    *((["date"], named_month(language)) for language in MONTH_NAMES),
]
