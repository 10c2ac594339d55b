"""What goes beyond the top files: more objectives and constraints, and a user's own rules."""
