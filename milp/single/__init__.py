"""The single model: every candidate route of every hub, in one MILP."""
