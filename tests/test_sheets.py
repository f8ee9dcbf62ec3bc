from decimal import Decimal

import pytest

from app import limits
from app.errors import InputError
from app.sheets.columns import choose_columns
from app.sheets.numbers import read_number
from app.sheets.projects import read_projects
from app.sheets.table import read_csv


def read(text, criteria=(), **named):
    table = read_csv(text if isinstance(text, bytes) else text.encode())
    columns = choose_columns(table, named, criteria)
    names = [table.headers[column] for column in columns.criteria]
    return names, read_projects(table, columns, "USD")


@pytest.mark.parametrize(
    ("text", "value"),
    [("12", "12"), (" -.5 ", "-0.5"), ("3E+09", "3e9"), ("$1,200,000.50", "1200000.5")],
)
def test_numbers(text, value):
    assert read_number(text) == Decimal(value)


@pytest.mark.parametrize("text", ["", "1,5", "0,500", "1.200,00", "NaN", "inf", "1_0", "1e9999"])
def test_what_is_not_surely_a_number_is_not_guessed(text):
    assert read_number(text) is None


def test_columns_are_inferred_whatever_their_case_and_order():
    names, listed = read(
        "\ufeffCost savings,Rank, TITLE ,Year,Estimated_Cost,Notes,Jobs,Total score\r\n"
        "\r\n"
        '7,1,"Bridge, new",2028,5803980100.01,Phase 1,,9\r\n'
        "8,2,Trail,2029,0,,4,9\r\n"
    )
    assert (names, listed.blank_impacts) == (["Cost savings", "Jobs"], 1)
    assert [(p.id, p.name, p.cost, p.impacts) for p in listed.projects] == [
        ("1", "Bridge, new", 580_398_010_001, (7, 0)),
        ("2", "Trail", 0, (8, 4)),
    ]
    assert listed.projects[0].attributes["Notes"] == "Phase 1"


@pytest.mark.parametrize(
    "header",
    ["Project #", "No.", "OBJECTID", "Completion year", "Council district", "Project", "Group No"],
)
def test_numbers_that_label_a_project_are_not_scored(header):
    names, _ = read(f"{header},Name,Cost,Crashes per year,No. of jobs\n9003,A,1,2,3\n")
    assert names == ["Crashes per year", "No. of jobs"]


def test_a_group_is_the_same_whatever_its_case_and_spacing():
    _, listed = read("Group,Cost,Jobs\nNew bridge,1,1\nnew  Bridge,1,1\n,1,1\n")
    assert [project.group for project in listed.projects] == ["New bridge", "New bridge", None]


def test_the_cost_can_be_a_criterion_too():
    assert read("Cost,Jobs\n5,1\n", ["Cost"])[1].projects[0].impacts == (5,)


def test_named_columns_win_over_inferred_ones():
    names, listed = read("ID,Code,Cost,Ask,Rank\n1,a,5,6,7\n", ["rank"], id="code", cost="ASK")
    assert (names, listed.projects[0].id, listed.projects[0].cost) == (["Rank"], "a", 600)


def test_every_problem_is_reported_at_once_with_its_row():
    with pytest.raises(InputError) as raised:
        read("ID,Cost,Jobs\n1,,1\n\n2,-5,2\n2,7,1O\n,1,1\nTotal,8,4\n")
    assert [line.partition(". ")[0] for line in str(raised.value).splitlines()] == [
        "Row 2: “Cost”: The amount is missing",
        "Row 4: “Cost”: “-5” is not an amount from 0 to 1,000,000,000,000,000",
        "Row 5: The id “2” is also on row 4",
        "Row 5: “Jobs”: “1O” is not a number",
        "Row 6: The id is missing",
        "Row 7: This is a total, not a project",
    ]


def wide(columns):
    return "Cost," + ",".join(f"c{n}" for n in range(columns - 1)) + "\n1" + ",1" * (columns - 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no projects"),
        ("Cost,Jobs\n", "no projects"),
        ("Cost;Jobs\n1;2\n", "Separate the columns with commas"),
        ("Cost,Jobs\n1,000,2\n", "Row 2 has 3 cells"),
        ('Cost,Jobs\n1,2\n"3,4\n', "Row 3 is not valid CSV"),
        ("Cost,Jobs\n1,é".encode("cp1252"), "not UTF-8"),
        ("Cost,Jobs\n1,2".encode("utf-16"), "not UTF-8"),
        ("Cost,Cost,Jobs\n1,2,3\n", "More than one column matches “Cost”"),
        ("Cost,Jobs,Jobs\n1,2,3\n", "More than one column matches “Jobs”"),
        ("Budget,Amount of housing,Jobs\n1,2,3\n", "Which column is the cost"),
        ("Total,Price of land,Jobs\n1,2,3\n", "Which column is the cost"),
        ("Total cost,Request,Jobs\n1,2,3\n", "--cost: “Total cost”, “Request”."),
        ("Name,Cost\nA,1\n", "No column holds scores"),
        ("Cost,Jobs\n1,1e200\n", "too large"),
        ("Cost,Jobs\n1e15,1\n0.01,1\n", "add up to more than"),
        (wide(limits.CRITERIA + 2), "There are 51 criteria"),
        (wide(limits.COLUMNS + 1), "more than 300 columns"),
        ("Cost,Jobs\n" + "1,1\n" * (limits.PROJECTS + 1), "more than 50,000 projects"),
        (" " * (limits.FILE_BYTES + 1), "larger than 20 MB"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_file_that_cannot_be_used_says_why(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_file_at_the_limits_is_read():
    assert len(read(wide(limits.CRITERIA + 1))[0]) == limits.CRITERIA
    assert len(read("Cost,Jobs\n" + "2e10,1\n" * limits.PROJECTS)[1].projects) == limits.PROJECTS
