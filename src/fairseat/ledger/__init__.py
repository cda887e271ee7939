"""What is remembered between rounds, and what can be done to it, wherever it is stored."""
