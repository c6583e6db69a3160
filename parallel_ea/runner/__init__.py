"""Spends a budget on runs: strategies decide, executors execute, one collector records."""
