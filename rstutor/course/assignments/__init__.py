"""The built-in assignments. Each file has the form that an instructor's own would."""
