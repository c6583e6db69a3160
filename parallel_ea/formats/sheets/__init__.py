"""From files and data frames to sheets: grids of cells whose meaning is not yet known."""
