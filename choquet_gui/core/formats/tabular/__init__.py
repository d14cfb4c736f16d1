"""Columns and their roles: what every imported network passes through. It needs Arrow, so it is imported late."""
