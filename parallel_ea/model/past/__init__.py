"""A replan's past is a fact: no rule and no table of today is held against it."""
