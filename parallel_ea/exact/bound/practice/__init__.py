"""The bound for a practice: the first stage, with prices on windows, roles and hourly weeks."""
