"""The moves of the tuned search. Each drafts a change around one day of one employee."""
