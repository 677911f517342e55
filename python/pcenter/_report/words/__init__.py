"""What is said of a result: verdicts, remarks and the rows of a summary."""
