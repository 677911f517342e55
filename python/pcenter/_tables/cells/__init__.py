"""What single cells hold: numbers, durations, angles and geometry."""
