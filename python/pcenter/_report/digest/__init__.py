"""What every way of showing a result needs, worked out once."""
