"""How work is carried out: a run, its progress, its executor, and HiGHS."""
