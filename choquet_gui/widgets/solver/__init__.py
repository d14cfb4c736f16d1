"""Running a search and watching it."""
