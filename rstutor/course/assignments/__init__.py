"""The built-in assignments. Each file has the same structure as an instructor's own assignment.

Take care when you reword one. Handouts that students already have can be graded only while the
draws, the starter code and the sequence of numbers in the text stay the same (see
`Sheet.fingerprint`). To change those, keep the old function in `EARLIER_BUILDS`. The first line of
each docstring is the title, which may be the heading of a column in an instructor's gradebook.
"""
