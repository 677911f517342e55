"""Which layout a table has. Each proposes its readings, and layout.py chooses among them."""
