import numpy as np
import pytest

from parallel_ea import InputError, generate, read_instance, write_instance
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.outlook import weekly_capacity, weekly_demand
from parallel_ea.model.arrays import NONE
from tests.formats.tables import assert_same


def test_the_example_has_the_papers_size_and_order_of_weights():
    firm = read_instance("example")
    sizes = len(firm.employees), firm.calendar.days, len(firm.engagements), len(firm.skills)
    assert sizes == (52, 400, 90, 18)
    by_weight = sorted(vars(firm.weights), key=vars(firm.weights).get)
    assert by_weight[:3] == ["cost", "travel", "overtime"]
    assert {*by_weight[-2:]} == {"familiarity", "coverage"}


def test_a_folder_called_example_goes_before_the_bundled_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(generate(3, 2, 2), "example")
    assert len(read_instance("example").employees) == 3


@pytest.mark.parametrize("engagements", [90, 800])
def test_a_firm_is_believable(engagements):
    firm = generate(engagements=engagements, seed=1)
    demand, holders = weekly_demand(firm), (firm.levels != NONE).sum(axis=0)
    assert 1.1 < demand.sum() / weekly_capacity(firm).sum() < 1.5
    assert demand[2:14].mean() > 1.2 * demand[28:40].mean()
    assert (np.diff(np.bincount(firm.levels.max(axis=1))[1:]) < 0).all()
    assert 0 < holders.min() < holders.max() / 4
    assert 0.06 < firm.absent.mean() < 0.16
    assert len(firm.travel.homes) > 3
    assert 16 <= np.median(firm.needs.hundredths) / 100 <= 40
    assert len(set(firm.needs.engagement)) == engagements


@pytest.mark.parametrize(
    "sizes", [(1, 1, 1, 1), (1, 80, 90, 18), (5, 3, 4, 3), (3, 2, 1000, 60), (1000, 2, 1, 1)]
)
def test_a_firm_of_any_size_reads_back_equal_and_without_warnings(sizes, tmp_path):
    firm = generate(*sizes)
    assert (
        len(firm.employees),
        firm.calendar.weeks,
        len(firm.engagements),
        len(firm.skills),
    ) == sizes
    write_instance(firm, tmp_path)
    warnings = []
    assert_same(read_instance(tmp_path, warn=warnings.append), firm)
    assert not warnings


def test_the_seed_decides():
    first, again, other = (instance_files(generate(6, 4, 5, seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("size", [{"employees": 0}, {"weeks": 9999}, {"skills": 1.5}, {"seed": -1}])
def test_a_bad_size_is_refused_by_name(size):
    with pytest.raises(InputError, match=next(iter(size))):
        generate(**size)
