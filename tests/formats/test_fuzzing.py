"""Odd cells, headings and settings give an instance or plain problems, and never an exception."""

import csv
import json
import random

import pytest

from parallel_ea import check_instance
from parallel_ea.formats.schema import SCHEMAS
from parallel_ea.formats.template_help import SETTINGS
from tests.formats.tables import FIRM
from tests.formats.test_meanings import CASES

WORDS = """0 1 2 7 12 31 53 99 0.5 1,5 -1 1e9 1e999 nan inf ½ ² ٣ 2027 0001 9999
    2027-01-04 9999-12-31
    0001-01-01 1/4/27 31.02. 46391 2958465 T23:00:00Z T00:30+14:00 KW W Q1 Q4 Jan Feb-27 Mai Sun
    w/e % FTE days h min week month year per / ( ) [ ] : ; , . - = ' * # x yes no total inactive
    Ada Acme Audit Bonn all PT7H rank GB DE-BY \t \x00 İ ß 月"""
PIECES = [*WORDS.split(), "\t", "\n"]
COLUMNS = sorted({column for schema in SCHEMAS.values() for column in schema.all_columns})


def odd_text(rng):
    return rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.choice([0, 1, 1, 1, 2, 2, 3, 5])))


def odd_value(rng):
    return rng.choice(
        [odd_text(rng), odd_text(rng), [odd_text(rng)] * rng.randrange(3), 0, 2.5, True]
    )


def spoilt(rng):
    """One of the typed firms with a few changes, as rows by table, and as lines of settings."""
    texts = {name: text for name, text in (FIRM | rng.choice([*CASES.values()])[0]).items() if text}
    settings = texts.pop("settings", "")
    tables = {name: [line.split(",") for line in text.splitlines()] for name, text in texts.items()}
    for _ in range(rng.randint(1, 3)):
        name = rng.choice([*tables])
        rows, kind = tables[name], rng.randrange(8)
        row = rng.choice(rows)
        if kind < 2:
            row[rng.randrange(len(row))] = odd_text(rng)
        elif kind == 2:
            rows[0][rng.randrange(len(rows[0]))] = f"{rng.choice(COLUMNS)} {odd_text(rng)}"
        elif kind == 3:
            for each in rows:
                each.append(rng.choice(COLUMNS) if each is rows[0] else odd_text(rng))
        elif kind == 4:
            rows.insert(rng.randrange(2), [odd_text(rng) for _ in row])
        elif kind == 5:
            del rows[rng.randint(1, len(rows)) :]
        elif kind == 6 and min(map(len, rows)) > 1:
            position = rng.randrange(min(map(len, rows)))
            for each in rows:
                del each[position]
        else:
            key = rng.choice([*SETTINGS]).replace("needs", rng.choice([*SCHEMAS]))
            key = key.replace("hours", rng.choice(COLUMNS)) if "columns" in key else key
            key = key.replace("skill", rng.choice(COLUMNS)) if "values" in key else key
            value = rng.choice([odd_value(rng), rng.choice(row), name])
            settings = f"{key} = {json.dumps(value, ensure_ascii=False)}\n{settings}"
    return tables, settings


def check_spoilt(seed, folder):
    tables, settings = spoilt(random.Random(seed))
    folder.mkdir()
    (folder / "settings.toml").write_text(settings)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    found = check_instance(folder)
    assert (found.instance is None) == bool(found.problems), seed
    for problem in found.problems:
        assert ".csv" in problem or "settings" in problem, (seed, problem)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("batch", range(3))
def test_odd_input_gets_only_clear_errors(batch, tmp_path):
    for seed in range(100 * batch, 100 * (batch + 1)):
        check_spoilt(seed, tmp_path / str(seed))
