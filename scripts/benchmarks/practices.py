"""Practices: the gap for each size and time, and the search against the MIP on the smallest."""

import argparse
from statistics import mean

import parallel_ea as pea


def against_the_mip(count: int) -> None:
    print("practice  MIP                  search     bound")
    for seed in range(count):
        firm = pea.generate_practice(7, 4, seed=seed)
        exact, found = pea.mip(firm, time=150), pea.solve(firm, time=10, keep_idle=True)
        status = exact.summary["mip"]["status"]
        print(
            f"{seed:8}  {exact.score:9.2f} {status:9} {found.score:9.2f} {found.bound:9.2f}",
            flush=True,
        )


def gaps(employees: int, seconds: float, count: int) -> None:
    results = [
        pea.solve(pea.generate_practice(employees, 26, seed=n), time=seconds, seed=n)
        for n in range(count)
    ]
    each = [result.gap for result in results if result.gap is not None]
    vacant = sum(int(pea.role_holders(result)["employee"].isna().sum()) for result in results)
    listed = ", ".join(f"{gap:.2%}" for gap in each)
    print(
        f"{employees} people, {seconds:g} s: gap {mean(each):.2%} ({listed}); {vacant} vacant",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=int, default=10, help="practices to solve with the MIP too")
    parser.add_argument("--seeds", type=int, default=3, help="practices of each larger size")
    arguments = parser.parse_args()
    against_the_mip(arguments.small)
    for size in [(60, 40), (500, 60)] if arguments.seeds else []:
        gaps(*size, arguments.seeds)
