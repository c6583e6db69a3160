import pytest

from parallel_ea.formats.points import points_text


@pytest.mark.parametrize(
    ("points", "text"),
    [(0.02871, "0.0287"), (-1.5, "-1.50"), (12345.67, "12,345.7"), (0, "0.0"), (-1e-12, "0.0")],
)
def test_small_scores_keep_three_digits(points, text):
    assert points_text(points) == text
