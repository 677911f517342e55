"""What is asked: the conditions, the problem that they make, and the measures of a plan."""
