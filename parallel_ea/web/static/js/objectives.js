// The seven objectives in a planner's words. `sign` says whether more is better.

export const OBJECTIVES = [
  [
    "coverage",
    +1,
    "Coverage",
    "hours × priority",
    "Reward for each hour served, times its priority",
  ],
  [
    "familiarity",
    +1,
    "Familiarity",
    "familiar hours",
    "Extra reward for an hour with a client they know",
  ],
  ["team_size", -1, "Team size", "people in teams", "Cost of each further person on an engagement"],
  [
    "continuity",
    -1,
    "Continuity",
    "days of breaks",
    "Cost of each day's break before a start or return",
  ],
  ["travel", -1, "Travel", "distance", "Cost of each unit of distance, on each booked day"],
  [
    "mismatch",
    -1,
    "Mismatch",
    "hours × penalty",
    "Cost of an hour off one's level, times its penalty",
  ],
  ["overtime", -1, "Overtime", "extra hours", "Cost of each hour beyond a regular day"],
].map(([name, sign, label, unit, meaning]) => ({ name, sign, label, unit, meaning }));

export const sameWeights = (one, other) =>
  OBJECTIVES.every(({ name }) => one[name] === other[name]);
