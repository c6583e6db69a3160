"""The bound's second stage, which sees that cells and weeks are filled in whole days."""
