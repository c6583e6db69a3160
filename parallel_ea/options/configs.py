"""Config files and presets, and the weights that a preset scales to a firm."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from parallel_ea.errors import InputError
from parallel_ea.model.objectives import MAX_WEIGHT

if TYPE_CHECKING:
    from parallel_ea.model.instance import Instance

PACKAGE = Path(__file__).parents[1]
# A wheel has the presets inside the package; a checkout has them beside it.
PRESETS = PACKAGE / "configs" if (PACKAGE / "configs").is_dir() else PACKAGE.parent / "configs"


class ScaledWeight(NamedTuple):
    """The highest of three multiples."""

    own: float = 0.0  # of the firm's own weight
    typical_hour: float = 0.0  # of what an ordinary hour of work earns
    best_hour: float = 0.0  # of the most that any hour earns

    def at(self, instance: Instance, name: str) -> float:
        units = own_weight(instance, name), typical_hour(instance), best_hour(instance)
        weight = max(times * unit for times, unit in zip(self, units, strict=True))
        return min(float(f"{weight:.6g}"), MAX_WEIGHT)


def own_weight(instance: Instance, name: str) -> float:
    """From before a preset, unless it has been changed since."""
    weight = getattr(instance.weights, name, 0)
    own, scaled = instance._presets.get(name, (weight, weight))
    return own if weight == scaled else weight


def best_hour(instance: Instance) -> float:
    """The most that any hour earns."""
    weights = instance.weights
    return float(weights.coverage * instance.priority.max(initial=0) + weights.familiarity)


def typical_hour(instance: Instance) -> float:
    """What an ordinary hour of work earns."""
    import numpy as np

    needs, weights = instance.all_needs, instance.weights
    priority = np.median(instance.priority[needs.engagement]) if len(needs) else 1
    return float(max(weights.coverage * priority, weights.familiarity))


def with_weights(instance: Instance, weights: Mapping[str, float | ScaledWeight]) -> Instance:
    """Scaled weights follow the plain ones that are given with them."""
    plain = {name: w for name, w in weights.items() if not isinstance(w, ScaledWeight)}
    firm = instance.replace(weights=plain) if plain else instance
    scaled = {name: w.at(firm, name) for name, w in weights.items() if isinstance(w, ScaledWeight)}
    if not scaled:
        return firm
    presets = {name: (own_weight(firm, name), weight) for name, weight in scaled.items()}
    return replace(firm.replace(weights=scaled), _presets={**firm._presets, **presets})


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def preset_weights(instance: Instance) -> dict[str, dict[str, float]]:
    """For each preset that sets weights, what it sets them to for this firm."""
    scaled = {name: read_config(str(PRESETS / f"{name}.toml")) for name in preset_names()}
    return {
        preset: {name: weight.at(instance, name) for name, weight in config["weights"].items()}
        for preset, config in scaled.items()
        if "weights" in config
    }


def read_config(name: str) -> dict[str, Any]:
    path = Path(name).expanduser()
    if not path.is_file() and path.parent.name in ("", "configs") and path.stem in preset_names():
        path = PRESETS / f"{path.stem}.toml"
    try:
        config = tomllib.loads(path.read_text("utf-8-sig"))
    except FileNotFoundError:
        presets = ", ".join(preset_names())
        raise InputError(f"--config {name}: no such file, nor a preset ({presets})") from None
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"--config {name}: {error}") from None
    if isinstance(weights := config.get("weights"), dict):
        config["weights"] = {key: _weight(name, key, value) for key, value in weights.items()}
    return config


def _weight(file: str, name: str, value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    are_numbers = all(type(times) in (int, float) and times >= 0 for times in value.values())
    if not (value and are_numbers and value.keys() <= set(ScaledWeight._fields)):
        raise InputError(
            f"{file}: weights.{name} is {value!r}: it must be a number, or a table that gives "
            f"multiples of {', '.join(ScaledWeight._fields)}"
        )
    return ScaledWeight(**value)
