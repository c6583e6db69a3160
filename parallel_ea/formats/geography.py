"""Distances on the globe."""

import numpy as np

from parallel_ea.model.arrays import Floats

_EARTH_RADIUS_KM = 6371.0


def great_circle(here: Floats, there: Floats) -> Floats:
    """Kilometres from each row of `here` to each of `there`; a row is latitude and longitude."""
    lat1, lon1 = np.radians(here).T[:, :, None]
    lat2, lon2 = np.radians(there).T[:, None, :]
    haversine = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
