"""Panels on the network: scenarios, the selection, problems and the arc table."""
