"""From a problem to a result: who searches, what is saved, and what comes of it."""
