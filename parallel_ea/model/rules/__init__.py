"""The hard rules, each in one file. `Rule` says what such a file holds."""

from parallel_ea.model.rules import absences, bans, days, demand, holders, levels, past, pins

RULES = (
    past.PastRule,
    pins.PinRule,
    absences.AbsenceRule,
    bans.BanRule,
    levels.LevelRule,
    days.DayRule,
    demand.DemandRule,
    holders.HolderRule,
)
"""In the order in which their breaches are named."""
