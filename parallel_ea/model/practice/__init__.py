"""Hours where people by the hour, roles and windows join the cells to each other."""
