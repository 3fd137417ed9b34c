"""The `rstutor` command: parsing and printing only."""
