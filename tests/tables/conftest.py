import datetime
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import pytest

from sirtui.tables.selection import Selection
from sirtui.tables.series import read_series

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = 'xmlns="http://schemas.openxmlformats.org/package/2006/relationships"'


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, and give its path."""

    def save(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Save sheets, each a list of rows, as a minimal xlsx file."""

    def cell(place, value):
        if isinstance(value, datetime.date):
            return f'<c r="{place}" s="1"><v>{(value - datetime.date(1899, 12, 30)).days}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    def save(sheets, merged=None):
        path = tmp_path / "book.xlsx"
        tabs = links = ""
        with zipfile.ZipFile(path, "w") as book:
            for n, (name, rows) in enumerate(sheets.items(), 1):
                tabs += f'<sheet name="{name}" sheetId="{n}" r:id="s{n}"/>'
                links += f'<Relationship Id="s{n}" Type="{RELATIONS}/worksheet" Target="worksheets/sheet{n}.xml"/>'
                data = "".join(
                    f'<row r="{r}">{"".join(cell(f"{chr(65 + c)}{r}", value) for c, value in enumerate(row))}</row>'
                    for r, row in enumerate(rows, 1)
                )
                merges = f'<mergeCells><mergeCell ref="{merged}"/></mergeCells>' if merged else ""
                sheet = f"<worksheet {MAIN}><sheetData>{data}</sheetData>{merges}</worksheet>"
                book.writestr(f"xl/worksheets/sheet{n}.xml", sheet)
            root = f'<Relationship Id="b" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
            book.writestr("_rels/.rels", f"<Relationships {PACKAGE}>{root}</Relationships>")
            book.writestr(
                "xl/workbook.xml", f'<workbook {MAIN} xmlns:r="{RELATIONS}"><sheets>{tabs}</sheets></workbook>'
            )
            book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships {PACKAGE}>{links}</Relationships>")
            styles = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'
            book.writestr("xl/styles.xml", f"<styleSheet {MAIN}>{styles}</styleSheet>")
        return path

    return save


@pytest.fixture
def points(saved):
    """Read a file, or text or bytes saved as one, and give its values by their times."""

    def read(content, *conditions, **choices):
        path = content if isinstance(content, Path) else saved(content)
        series = read_series(path, Selection(**choices).with_conditions(conditions))
        times = (str(time).removesuffix(".0") for time in series.times)
        return dict(zip(times, series.values.tolist(), strict=True))

    return read
