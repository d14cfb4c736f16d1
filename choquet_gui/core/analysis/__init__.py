"""What helps to build an instance and to understand its answer."""
