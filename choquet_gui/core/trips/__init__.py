"""Many trips on one network."""
