"""The moves of the tuned search. Each proposes a change around one day of one employee."""
