import csv
import io

import pytest

from pcgweb.exam.rule import summarize
from pcgweb.export.spreadsheet import ResultsWriter


def written(text):
    file = io.StringIO(newline="")
    ResultsWriter(file).write(text, summarize([]), [], [text])
    return file.getvalue()


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text",
    ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\r=1", "\uff1d1", "a;=1", 'a";"=1', "a,=1", "a\n=1"],
)
def test_no_cell_starts_a_formula_whatever_separator_the_spreadsheet_assumes(text, separator):
    cells = [
        cell
        for row in csv.reader(io.StringIO(written(text), newline=""), delimiter=separator)
        for cell in row
    ]
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@", "\uff1d"))]


@pytest.mark.parametrize("text", ["P-001", "a=b", 'Zoë, "Z"', "007"])
def test_other_text_is_unchanged(text):
    assert next(csv.DictReader(io.StringIO(written(text))))["subject"] == text
