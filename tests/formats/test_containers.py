"""What only a workbook can hold or get wrong: formats, errors, hidden rows and false sizes."""

import struct
import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt

from parallel_ea import check_instance, read_instance, write_instance
from parallel_ea.formats import limits
from tests.formats.tables import FIRM, assert_same, save_ods_xml, write_firm

HEADER = "engagement", "week", "skill", "level", "hours"
ROW = "Acme", "2027-01-04", "Audit", 3


def xlsx_needs(folder, fill):
    with xlsxwriter.Workbook(write_firm(folder, needs=None) / "needs.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, (*ROW, 8))
        fill(sheet, lambda code: book.add_format({"num_format": code}))
    return folder


def xls_needs(folder, fill):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for row, cells in enumerate([HEADER, (*ROW, 8)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    fill(sheet, lambda code: xlwt.easyxf(num_format_str=code))
    book.save(write_firm(folder, needs=None) / "needs.xls")
    return folder


both_kinds = pytest.mark.parametrize("save", [xlsx_needs, xls_needs])


@both_kinds
@pytest.mark.parametrize(
    ("value", "code", "hours"),
    [(0.5, "0%", 20), (2, '0.0 "days"', 16), (1.25, "[h]:mm", 30), (7.5, "#,##0.00", 7.5)],
)
def test_a_number_means_what_its_format_shows(save, value, code, hours, tmp_path):
    folder = save(tmp_path, lambda sheet, style: sheet.write(1, 4, value, style(code)))
    assert read_instance(folder, warn=None).hours_in_demand == hours


@both_kinds
def test_a_date_that_is_shown_as_a_month_is_that_month(save, tmp_path):
    first = (date(2027, 2, 1) - date(1899, 12, 30)).days
    folder = save(
        tmp_path,
        lambda sheet, style: [sheet.write(0, 1, "date"), sheet.write(1, 1, first, style("mmm-yy"))],
    )
    assert len(read_instance(folder, warn=None).needs) == 4


@both_kinds
def test_an_end_that_is_shown_as_a_month_is_its_last_day(save, tmp_path):
    def fill(sheet, style):
        for column, heading in (1, "start"), (5, "end"):
            sheet.write(0, column, heading)
        sheet.write(1, 5, (date(2027, 2, 1) - date(1899, 12, 30)).days, style("mmm-yy"))

    assert read_instance(save(tmp_path, fill), warn=None).calendar.end == date(2027, 2, 28)


@both_kinds
def test_leading_zeros_of_a_format_belong_to_the_name(save, tmp_path):
    save(tmp_path, lambda sheet, style: sheet.write(1, 0, 17, style("0000")))
    (tmp_path / "engagements.csv").write_text("engagement\n17\n0017\n")
    assert read_instance(tmp_path, warn=None).needs.engagement.tolist() == [1]


def test_an_error_in_an_old_workbook_is_refused(tmp_path):
    xls_needs(tmp_path, lambda sheet, _: sheet.row(1).set_cell_error(4, "#REF!"))
    [problem] = check_instance(tmp_path).problems
    assert "row 2: hours '#REF!' is an error" in problem


def test_a_formula_that_no_spreadsheet_calculated_is_not_0(tmp_path):
    xlsx_needs(tmp_path, lambda sheet, _: sheet.write_formula(1, 4, "=2*4"))
    [problem] = check_instance(tmp_path).problems
    assert "row 2: hours '=2*4' is a formula that was never calculated" in problem


@pytest.mark.parametrize(
    ("save", "hide"),
    [
        (xlsx_needs, lambda sheet, _: sheet.set_row(1, options={"hidden": True})),
        (xls_needs, lambda sheet, _: setattr(sheet.row(1), "hidden", True)),
    ],
)
def test_a_hidden_row_is_read_and_named(save, hide, tmp_path):
    found = check_instance(save(tmp_path, hide))
    assert found.instance.hours_in_demand == 8
    assert "hidden rows: 2" in found.warnings[0]


def ods_cells(*values, attributes=""):
    start = f'<table:table-cell office:value-type="string"{attributes}>'
    return "".join(f"{start}<text:p>{value}</text:p></table:table-cell>" for value in values)


def ods_needs(folder, *rows):
    lines = (f"<table:table-row>{row}</table:table-row>" for row in (ods_cells(*HEADER), *rows))
    sheet = f'<table:table table:name="a">{"".join(lines)}</table:table>'
    save_ods_xml(sheet, write_firm(folder, needs=None) / "needs.ods")
    return folder


def test_a_duration_in_an_open_document_is_hours(tmp_path):
    duration = '<table:table-cell office:value-type="time" office:time-value="PT37H30M00S"/>'
    assert read_instance(ods_needs(tmp_path, ods_cells(*ROW) + duration)).hours_in_demand == 37.5


def test_a_merged_cell_in_an_open_document_counts_for_each_that_it_covers(tmp_path):
    first = ods_cells(*ROW) + ods_cells(8, attributes=' table:number-rows-spanned="2"')
    second = ods_cells("Acme", "2027-01-11", "Audit", 3) + "<table:covered-table-cell/>"
    assert check_instance(ods_needs(tmp_path, first, second)).instance.hours_in_demand == 16


@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_a_merged_cell_in_a_workbook_counts_for_each_that_it_covers(tmp_path):
    def fill(sheet, _):
        sheet.write_row(2, 0, ("Acme", "2027-01-11", "Audit", 3))
        sheet.merge_range(1, 4, 2, 4, 8)

    assert check_instance(xlsx_needs(tmp_path, fill)).instance.hours_in_demand == 16


@pytest.mark.parametrize("part", ["xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"])
def test_a_zip_that_understates_its_size_is_refused(part, tmp_path):
    path = xlsx_needs(tmp_path, lambda *_: None) / "needs.xlsx"
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    claimed, parts[part] = len(parts[part]), parts[part] + b" " * 5_000_000
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    sizes = (struct.pack("<I", size) for size in (len(parts[part]), claimed))
    path.write_bytes(path.read_bytes().replace(*sizes))
    assert f"its part {part} does not unpack to the size" in check_instance(tmp_path).problems[0]


def test_a_far_cell_in_an_old_workbook_meets_the_limit_on_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1_000_000)
    xls_needs(tmp_path, lambda sheet, _: sheet.write(65_000, 255, "x"))
    assert "the limit is 1,000,000" in check_instance(tmp_path).problems[0]


@pytest.mark.parametrize("name", ["=1+1", "+Plus", "-x", "@home", "'=1", "O'Neill", "'quoted'"])
def test_text_like_a_formula_is_stored_as_text_and_reads_back(name, tmp_path):
    firm = read_instance(write_firm(tmp_path))
    firm = firm.replace(employees=(name, "Ben"), skills=("Audit", f"{name} law"))
    write_instance(firm, tmp_path / "out")
    for table in FIRM:
        cells = (tmp_path / "out" / f"{table}.csv").read_text().replace("\n", ",").split(",")
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert_same(read_instance(tmp_path / "out"), firm)
