"""The ipywidgets player and explorer: controls only, with no statistics."""
