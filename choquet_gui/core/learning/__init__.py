"""Learning a capacity from choices between routes."""
