"""The answers that the instructor marks: the page that shows them, and the marks that come back."""
