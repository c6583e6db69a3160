"""Made-up names for a generated firm."""

from itertools import product

import numpy as np

CITIES = {
    "Frankfurt": (50.11, 8.68),
    "Cologne": (50.94, 6.96),
    "Stuttgart": (48.78, 9.18),
    "Mannheim": (49.49, 8.47),
    "Dortmund": (51.51, 7.47),
    "Nuremberg": (49.45, 11.08),
    "Kassel": (51.31, 9.48),
    "Würzburg": (49.79, 9.95),
    "Koblenz": (50.36, 7.59),
    "Saarbrücken": (49.24, 6.99),
    "Munich": (48.14, 11.58),
    "Freiburg": (47.99, 7.85),
}
"""With latitude and longitude; those with the most business first."""

_SKILLS = """Audit, Accounting, Corporate tax, Controls, IT audit, VAT, Valuation, Data analysis,
    Due diligence, Payroll, Risk, Banking, Insurance, Treasury, Sustainability, Forensics,
    Pensions, Transfer pricing"""
_GIVEN = """Ada Amir Anna Ben Carla Chen Dana David Elif Emma Felix Greta Hana Ivan Jonas Julia
    Kofi Lara Leon Lucia Malik Marta Mei Nils Nora Omar Paula Priya Rosa Sven Tomas Yuki"""
_FAMILY = """Adler Bauer Berg Costa Demir Dubois Engel Fischer Garcia Haas Ito Jansen Kaya Keller
    Klein Lang Lind Meyer Moreau Nowak Okafor Peters Rao Richter Rossi Roth Sato Silva Vogel Wolf"""
_BRANDS = """Alder Amber Aspen Basalt Birch Cedar Cobalt Comet Delta Ember Falcon Fjord Garnet
    Harbour Heron Indigo Juniper Kestrel Larch Linden Maple Meadow Nimbus Onyx Opal Pebble Quartz
    Raven Rowan Sable Summit Tundra Umber Vega Willow Zephyr"""
_TRADES = """Bank Brewing Cargo Chemicals Clinics Energy Foods Glass Homes Hotels Insurance Labs
    Media Mills Motors Optics Paper Pharma Rail Retail Robotics Software Steel Textiles Tools"""


def employee_names(count: int, rng: np.random.Generator) -> tuple[str, ...]:
    return _two_word_names(_GIVEN, _FAMILY, count, rng)


def engagement_names(count: int, rng: np.random.Generator) -> tuple[str, ...]:
    return _two_word_names(_BRANDS, _TRADES, count, rng)


def skill_names(count: int) -> list[str]:
    """The most common first."""
    return _numbered([skill.strip() for skill in _SKILLS.split(",")], count)


def _two_word_names(
    first: str, second: str, count: int, rng: np.random.Generator
) -> tuple[str, ...]:
    names = [" ".join(pair) for pair in product(first.split(), second.split())]
    return tuple(sorted(_numbered(rng.permutation(names).tolist(), count)))


def _numbered(names: list[str], count: int) -> list[str]:
    """Once the names run out, they come again with a number."""
    turns = (divmod(index, len(names)) for index in range(count))
    return [f"{names[at]} {turn + 1}" if turn else names[at] for turn, at in turns]
