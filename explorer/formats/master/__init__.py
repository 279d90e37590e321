"""Master problems, in JSON and in two formats of bare numbers."""
