import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from parallel_ea import InputError, read_instance, write_instance
from parallel_ea.model.arrays import NONE
from parallel_ea.model.needs import Needs
from tests.analysis.plans import small_firm
from tests.firms import random_firm
from tests.formats.tables import assert_same

ODD_NAMES = (
    *("00017", "17", "NA", "1E3", "=A1", "'=A1", "Müller, Jörg", 'Bo "B" Li', "a;b", "a\tb"),
    *("two\nlines", "<b>x</b>", "../up", "李雷", "Total", "name", "sep=;", "ada", "Ada", "-", "#1"),
)


def read_back(instance, folder):
    write_instance(instance, folder)
    return read_instance(folder, warn=None)


@pytest.mark.parametrize("seed", range(30))
def test_an_instance_reads_back_equal(seed, tmp_path):
    firm = random_firm(seed, employees=1 + seed % 7, span=5 + 3 * seed, skills=1 + seed % 12)
    assert_same(read_back(firm, tmp_path), firm)


def test_floats_read_back_exactly(tmp_path):
    firm, rng = random_firm(1), np.random.default_rng(1)
    firm = firm.replace(
        regular_hours=np.array([7.125, 1 / 3, 0, 24, 1e-7]),
        max_hours=np.array([9.375, 1 / 3, 0, 24, 1.001]),
        priority=np.array([1.234, 1e-5, 123.456, 1e6]),
        travel=replace(firm.travel, distances=rng.random((2, 2)) * 1000),
        weights={"travel": 1e-4 / 3, "coverage": 1e6},
    )
    assert_same(read_back(firm, tmp_path), firm)


def test_odd_names_read_back(tmp_path):
    firm = random_firm(2, employees=len(ODD_NAMES), engagements=len(ODD_NAMES), skills=14)
    firm = firm.replace(employees=ODD_NAMES, engagements=ODD_NAMES[::-1], skills=ODD_NAMES[:14])
    assert_same(read_back(firm, tmp_path), firm)


def test_no_needs_and_skills_that_nobody_has_read_back(tmp_path):
    firm = random_firm(3).replace(needs=Needs.of([], [], [], [], []), levels=np.full((5, 3), NONE))
    assert_same(read_back(firm, tmp_path), firm)


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "needs.csv").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        write_instance(random_firm(0), tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        write_instance(random_firm(0), tmp_path / "needs.csv" / "below")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_clean_form_loads_no_heavy_library():
    code = (
        "import sys, parallel_ea as pea; pea.read_instance('example');"
        "print(*{'pandas', 'pyarrow', 'holidays', 'python_calamine', 'ortools'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_a_last_engagement_called_total_reads_back_without_needs_or_a_location(tmp_path):
    firm = small_firm(engagements=("Nord", "Total"))
    assert read_back(firm, tmp_path).engagements == ("Nord", "Total")


def test_a_name_that_is_not_unicode_is_refused(tmp_path):
    firm = small_firm(employees=("Ada", b"J\xf6rg".decode(errors="surrogateescape")))
    with pytest.raises(InputError, match=r"employees.csv cannot be written: a name in 'J.udcf6rg"):
        write_instance(firm, tmp_path)
