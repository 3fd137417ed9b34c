"""Events, the state that they build, the log and its file."""
