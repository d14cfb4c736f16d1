"""The capacity workshop and the disutility."""
