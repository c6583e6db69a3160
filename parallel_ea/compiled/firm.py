"""What is to be planned, with the arrays that compiled code reads. This loads no compiler."""

from typing import NamedTuple

from parallel_ea.compiled.coupling import Coupling, build_coupling
from parallel_ea.compiled.problem import Problem, build_problem
from parallel_ea.model.baseline import Baseline
from parallel_ea.model.costs import Costs
from parallel_ea.model.instance import Instance
from parallel_ea.model.practice.staffing import Practice


class CompiledFirm(NamedTuple):
    practice: Practice
    problem: Problem
    coupling: Coupling

    @classmethod
    def of(
        cls, instance: Instance, baseline: Baseline | None = None, keep_idle: bool = True
    ) -> "CompiledFirm":
        return cls.of_practice(Practice(instance, baseline), keep_idle)

    @classmethod
    def of_practice(cls, practice: Practice, keep_idle: bool) -> "CompiledFirm":
        costs = Costs.of(practice.by_day)
        problem = build_problem(practice, costs, keep_idle)
        return cls(practice, problem, build_coupling(practice, costs))
