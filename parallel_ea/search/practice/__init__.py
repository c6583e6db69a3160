"""The search for a practice: the same moves on days, and one flow that joins all cells."""
