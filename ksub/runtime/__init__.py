"""How the work is run: by a compiler, on several cores, and against a clock."""
