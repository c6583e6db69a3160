"""A replan has the old plan's weights, but for those that are given or that the tables changed."""

from collections.abc import Callable, Collection
from dataclasses import replace

from parallel_ea.formats.old_plan import OldPlan
from parallel_ea.model.instance import Instance


def kept_weights(
    today: Instance, old: OldPlan, given: Collection[str], notice: Callable[[str], None]
) -> tuple[Instance, dict[str, float]]:
    """Also the tables' own. Tables that have the old plan's weight may be that plan's copy."""
    own, kept = dict(vars(today.weights)), {}
    for name, used in old.weights.items():
        if own[name] == used:
            own[name] = old.own_weights.get(name, used)
        elif own[name] != old.own_weights.get(name, own[name]):
            if name not in given:
                notice(f"Note: the tables have changed the weight {name} to {own[name]:g}.")
        elif name not in given:
            kept[name] = used
    if not kept:
        return today, own
    shown = ", ".join(f"{name} = {weight:g}" for name, weight in kept.items())
    notice(f"Note: as in the old plan, {shown}. --weight gives others.")
    presets = old.instance._presets if old.instance else {}
    presets = {**today._presets, **{name: presets[name] for name in kept if name in presets}}
    return replace(today.replace(weights=kept), _presets=presets), own
