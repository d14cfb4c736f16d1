"""What a problem is: network, capacity, disutility, instance and solution."""
