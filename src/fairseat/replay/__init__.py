"""Past rounds, played again under each way of choosing."""
