"""The HTML report with its scripts and style, and the display in a notebook."""
