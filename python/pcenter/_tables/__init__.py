"""From a table to an instance: `infer` chooses a layout, and `layouts` reads it."""
