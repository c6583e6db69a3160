"""What the samples of a sweep say together. A *case* is one scenario at one set of weights."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from parallel_ea.analysis.sources import index_of, names_of
from parallel_ea.analysis.sweeps.stored import StoredSweep
from parallel_ea.errors import InputError
from parallel_ea.formats.names import parse_level
from parallel_ea.formats.results.folder import LOAD, UNSERVED
from parallel_ea.formats.results.store import reading
from parallel_ea.formats.results.tables import from_parquet
from parallel_ea.model.calendar import DAY
from parallel_ea.model.instance import Instance

KEYS = "skill", "level", "week", "month"


def cases_of(table: pd.DataFrame) -> pd.Series:
    return table["name"].str.replace(r"_?sample-\d+$", "", regex=True)


def shortfall(
    sweep: StoredSweep, by: list[str], skill: str | None = None, level: int | str | None = None
) -> pd.DataFrame:
    if not by or not set(by) <= set(KEYS):
        raise InputError(f"by is {by!r}: it must name some of {', '.join(KEYS)}")

    def of_case(instance: Instance, rows: pd.DataFrame, samples: int) -> pd.DataFrame:
        if skill is not None:
            rows = rows[rows["skill"] == index_of(skill, instance.skills, "skill")]
        if level is not None:
            rows = rows[rows["level"] == parse_level(level, instance.level_names)]
        mondays = instance.calendar.mondays[rows["week"]]
        months = (mondays + 3 * DAY).astype("datetime64[M]").astype("datetime64[D]")
        rows = rows.assign(
            skill=names_of(instance.skills, rows["skill"].to_numpy()), week=mondays, month=months
        )
        keys, hours = _by_sample(rows, by, samples)
        return keys.assign(
            chance=(hours > 0).mean(axis=1), mean=hours.mean(axis=1), **_spread(hours)
        )

    return _for_each_case(sweep, UNSERVED, of_case)


def expected_load(sweep: StoredSweep, weekly: bool) -> pd.DataFrame:
    def of_case(instance: Instance, rows: pd.DataFrame, samples: int) -> pd.DataFrame:
        calendar, people = instance.calendar, len(instance.employees)
        capacity = calendar.by_week(~instance.absent * instance.daily_regular_hours())
        weeks = calendar.weeks if weekly else 1
        hours = np.zeros((people * weeks, samples), np.float32)
        place = rows["employee"] * weeks + rows["week"] * weekly
        np.add.at(hours, (place, rows["sample"]), rows["hours"])
        frame = pd.DataFrame({"employee": np.repeat(instance.employees, weeks)})
        if weekly:
            frame["week"] = np.tile(calendar.mondays, people)
        frame["capacity"] = (capacity.ravel() if weekly else capacity.sum(axis=1)).round(2)
        frame["hours"] = hours.mean(axis=1, dtype=float).round(2)
        frame["utilisation"] = frame["hours"] / frame["capacity"].where(frame["capacity"] > 0)
        return frame.assign(**_spread(hours))

    return _for_each_case(sweep, LOAD, of_case)


def _by_sample(rows: pd.DataFrame, by: list[str], samples: int) -> tuple[pd.DataFrame, np.ndarray]:
    groups = rows.groupby(by)
    hours = np.zeros((groups.ngroups, samples))
    np.add.at(hours, (groups.ngroup().to_numpy(int), rows["sample"].to_numpy()), rows["hours"])
    return groups.size().reset_index()[by], hours


def _spread(hours: np.ndarray) -> dict[str, np.ndarray]:
    quantiles = np.quantile(hours, [0.1, 0.5, 0.9, 1], axis=1).astype(float).round(2)
    return dict(zip(("p10", "median", "p90", "most"), quantiles, strict=True))


def _for_each_case(
    sweep: StoredSweep, file: str, work_out: Callable[[Instance, pd.DataFrame, int], pd.DataFrame]
) -> pd.DataFrame:
    frames = {
        case: work_out(sweep[names[0]].instance, _rows(sweep, names, file), len(names))
        for case, names in _finished(sweep)
    }
    if not frames:
        raise InputError("this sweep has no finished samples yet")
    joined = pd.concat(frames, names=["case"]).reset_index(0).reset_index(drop=True)
    return joined.drop(columns="case") if "" in frames else joined


def _finished(sweep: StoredSweep) -> Iterator[tuple[str, list[str]]]:
    """A plan that was cut off would show a shortfall that is only the search's."""
    if not sweep.summary.samples:
        raise InputError("this sweep has no samples: make one with --samples")
    table = sweep.table[sweep.table["status"] == "finished"]
    for case, names in table["name"].groupby(cases_of(table), sort=False):
        yield str(case), names.tolist()


def _rows(sweep: StoredSweep, names: list[str], file: str) -> pd.DataFrame:
    with reading(f"the samples in {sweep.path}", pa.ArrowException):
        tables = [*map(from_parquet, sweep._store.read_all(f"{name}/{file}" for name in names))]
    sample = np.repeat(np.arange(len(tables)), [*map(len, tables)])
    return pa.concat_tables(tables).to_pandas().assign(sample=sample)
