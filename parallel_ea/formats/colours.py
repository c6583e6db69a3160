"""Each engagement's colour, on the page, in reports and on the terminal."""

import colorsys

GOLDEN_TURN = 0.381966


def colour(engagement: int) -> str:
    """Light enough for black text, and far from the colours of neighbouring numbers."""
    lightness = (0.84, 0.76, 0.9)[engagement % 7 % 3]
    channels = colorsys.hls_to_rgb(engagement * GOLDEN_TURN % 1, lightness, 0.7)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
