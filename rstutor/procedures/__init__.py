"""The runner, the stages that procedures share, and one procedure a file."""
