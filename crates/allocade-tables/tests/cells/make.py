"""Writes the workbooks and Parquet files of this folder, with other libraries than those that read them.

Needs xlwt, xlsxwriter, odfpy and pyarrow. `tests/tables/cells.rs` has the same tables as text.
"""

import datetime
import decimal
import zoneinfo
from pathlib import Path

import pyarrow
import pyarrow.parquet
import xlsxwriter
import xlwt
from odf import opendocument, table, text

HERE = Path(__file__).parent
HEADER = "date,unit,device,spend,sales\n"
# The workbooks count days from 1904, in which 44565 is 5 January 2026.
SHEETS = {
    "plain": HEADER + "44565,A,x,1.5,2\n44572,A,x,3,4",
    "percent": HEADER + "44565,A,x,40%,2\n44572,A,x,50%,4",
    "error-unit": HEADER + "44565,A,x,1,2\n44565,#N/A,x,3,4",
    "error-amount": HEADER + "44565,A,x,1,#DIV/0!\n44572,A,x,3,4",
    "unavailable": HEADER + "44565,A,x,1,#N/A\n44572,A,x,3,4",
    "formula": HEADER + "44565,A,x,1,2\n44572,A,x,3,=D3*2",
    "blank": HEADER + "44565,A,x,1,2\n44565,A,y,,4",
    "limit": "unit,min,max\nA,0.25,40%",
    "margin": "unit,Margin %\nA,35%\nB,20",
}


def cells(name: str) -> list[tuple[int, int, str]]:
    rows = enumerate(SHEETS[name].split("\n"))
    return [(row, column, cell) for row, line in rows for column, cell in enumerate(line.split(","))]


def number(cell: str) -> float | None:
    return float(cell.rstrip("%")) / (100 if "%" in cell else 1) if cell[:1].isdigit() else None


def write_xls() -> None:
    book = xlwt.Workbook()
    book.dates_1904 = True
    for name in SHEETS:
        sheet = book.add_sheet(name)
        for row, column, cell in cells(name):
            if cell.startswith("#"):
                sheet.row(row).set_cell_error(column, {"#N/A": 0x2A, "#DIV/0!": 0x07}[cell])
            elif cell.startswith("="):
                sheet.write(row, column, xlwt.Formula(cell[1:]))
            elif cell:
                style = xlwt.easyxf(num_format_str="0.0%" if "%" in cell else "General")
                sheet.write(row, column, number(cell) or cell, style)
    book.save(HERE / "cells.xls")


def write_xlsx() -> None:
    with xlsxwriter.Workbook(HERE / "cells.xlsx", {"date_1904": True}) as book:
        for name in SHEETS:
            sheet = book.add_worksheet(name)
            for row, column, cell in cells(name):
                if cell.startswith("#"):
                    sheet.write_formula(row, column, "=NA()", None, cell)
                else:
                    sheet.write(row, column, number(cell) or cell, book.add_format({"num_format": 9 * ("%" in cell)}))


def ods_cell(cell: str) -> table.TableCell:
    if cell.startswith("="):
        return table.TableCell(formula="of:=[.D3]*2")
    if number(cell):
        return table.TableCell(valuetype="percentage" if "%" in cell else "float", value=number(cell))
    written = table.TableCell(valuetype="string") if cell else table.TableCell()
    written.addElement(text.P(text=cell))
    return written


def write_ods() -> None:
    book = opendocument.OpenDocumentSpreadsheet()
    settings = table.CalculationSettings()
    settings.addElement(table.NullDate(datevalue="1904-01-01"))
    book.spreadsheet.addElement(settings)
    for name, lines in SHEETS.items():
        sheet, group = table.Table(name=name), table.TableRowGroup()
        group.addElement(table.TableRow(numberrowsrepeated=2))
        for line in lines.split("\n"):
            group.addElement(row := table.TableRow())
            for cell in line.split(","):
                row.addElement(ods_cell(cell))
        sheet.addElement(group)
        book.spreadsheet.addElement(sheet)
    book.save(str(HERE / "cells.ods"))


def write_parquet() -> None:
    days = [datetime.datetime(2026, 1, 5), datetime.datetime(2026, 1, 12)]
    for compression, kind in (
        ("snappy", pyarrow.date32()),
        ("zstd", pyarrow.timestamp("us")),
        ("gzip", pyarrow.timestamp("ns")),
        ("lz4", pyarrow.timestamp("ms")),
    ):
        columns = {
            "date": pyarrow.array(days).cast(kind),
            "campaign": [{"id": 120212345678901231, "name": "Old"}, {"id": 120212345678901231, "name": "A"}],
            "spend": [decimal.Decimal("1.500"), decimal.Decimal("3.000")],
            "action_values": [[{"action_type": "purchase", "value": 2.0}], [{"action_type": "purchase", "value": 4.0}]],
            "note": [None, None],
        }
        pyarrow.parquet.write_table(pyarrow.table(columns), HERE / f"{compression}.parquet", compression=compression)


def write_parquet_types() -> None:
    """Long IDs as decimals, and the starts of the days around a change of the clocks, in several zones."""
    for name, zone, unit, scale in (
        ("berlin", "Europe/Berlin", "us", 0),
        ("london", "Europe/London", "ms", 9),
        ("kolkata", "Asia/Kolkata", "ns", 0),
        ("chicago", "America/Chicago", "ns", 9),
    ):
        days = [datetime.datetime(2026, 3, day, tzinfo=zoneinfo.ZoneInfo(zone)) for day in (29, 30)]
        ids = [decimal.Decimal(120212345678901230), decimal.Decimal(120212345678901231)]
        columns = {
            "date": pyarrow.array(days, pyarrow.timestamp(unit, tz=zone)),
            "campaign_id": pyarrow.array(ids, pyarrow.decimal128(38, scale)),
            "spend": pyarrow.array([decimal.Decimal(100), decimal.Decimal(0)], pyarrow.decimal128(38, scale)),
            "conversions": pyarrow.array(
                [decimal.Decimal("-0.05"), decimal.Decimal("1.234")], pyarrow.decimal128(9, 3)
            ),
        }
        pyarrow.parquet.write_table(pyarrow.table(columns), HERE / f"{name}.parquet")


if __name__ == "__main__":
    write_xls()
    write_xlsx()
    write_ods()
    write_parquet()
    write_parquet_types()
