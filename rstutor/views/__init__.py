"""A log as words, matplotlib panels and HTML. Views read events only."""
