"""Read replications from users' tables, in three steps.

1. `readers/` turns a file or a Python object into columns of cells. `files` does this for several
   files or sheets, and concatenates the results.
2. The options give each column its role. Where they are silent, `inference/` fills in the roles
   that the table leaves in no doubt.
3. `layouts/` collects each system's replications from the columns.

A step that would have to guess raises `AmbiguityError`, which shows the columns and asks for their
roles. `assumption_checks` looks for faults in the data themselves.
"""
