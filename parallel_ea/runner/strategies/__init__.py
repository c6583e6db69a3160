"""What to run next. Each strategy works unchanged on each executor."""
