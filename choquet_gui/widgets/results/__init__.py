"""The answer, and why it wins."""
