import dataclasses

import numpy as np
import pytest

import parallel_ea as pea

FIRM = pea.generate(employees=8, weeks=6, engagements=8)
QUICK = {"workers": 1, "iterations": 100, "no_bound": True}


def filled(name, value):
    return {name: np.full_like(getattr(FIRM, name), value)}


def changed(part, **values):
    return {part: dataclasses.replace(getattr(FIRM, part), **values)}


LIMITS = {
    "regular_hours": (24, lambda n: filled("regular_hours", n)),
    "max_hours": (24, lambda n: filled("max_hours", n)),
    "levels": (100, lambda n: filled("levels", n)),
    "priority": (10**6, lambda n: filled("priority", n)),
    "mismatch.under": (10**6, lambda n: changed("mismatch", under=(float(n),))),
    "mismatch.max_under": (100, lambda n: changed("mismatch", max_under=n)),
    "travel.distances": (
        10**6,
        lambda n: changed("travel", distances=np.full_like(FIRM.travel.distances, n)),
    ),
}


@pytest.mark.parametrize("name", LIMITS)
def test_what_is_written_can_be_read_and_the_rest_is_refused(name, tmp_path):
    most, change = LIMITS[name]
    pea.write_instance(FIRM.replace(**change(most)), tmp_path / "at")
    assert pea.read_instance(tmp_path / "at", warn=None).employees == FIRM.employees
    with pytest.raises(pea.InputError, match=f"{name} is above the limit of {most:,}"):
        pea.write_instance(FIRM.replace(**change(most + 1)), tmp_path / "above")
    assert not (tmp_path / "above").exists()


def test_a_result_is_not_replaced_by_one_that_could_not_be_opened(tmp_path):
    earlier = pea.solve(FIRM, out=tmp_path / "plan", **QUICK)
    weekly = FIRM.replace(**filled("max_hours", 40))
    with pytest.raises(pea.InputError, match="40 in a day's max_hours"):
        pea.solve(weekly, out=tmp_path / "plan", force=True, **QUICK)
    assert pea.load(tmp_path / "plan").score == earlier.score
    in_memory = pea.solve(weekly, **QUICK)
    assert pea.load(in_memory).score > 0
    with pytest.raises(pea.InputError, match="cannot be stored"):
        in_memory.save(tmp_path / "copy")
