"""What is simulated, and its random streams."""
