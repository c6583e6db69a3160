"""From tables to the parts of an instance, in each form that planners keep them in."""
