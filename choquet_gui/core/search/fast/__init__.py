"""The fast exact search: tight bounds first, then labels on what is left of the graph."""
