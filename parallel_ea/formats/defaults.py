"""What holds where the tables say nothing."""

FULL_DAY = 8.0
"""The regular hours of someone who works full time."""
OVERTIME_FACTOR = 1.25
"""`max_hours` over `regular_hours`."""
ONLY_SKILL = "general"
"""The skill that everyone has in a firm that keeps only grades."""
