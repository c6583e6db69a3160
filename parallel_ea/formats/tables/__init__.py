"""From a sheet to a table: its header, its rows, and its cells as dates, numbers and names."""
