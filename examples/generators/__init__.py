"""The example models. A docstring becomes the comment at the top of the file."""
