"""What the command line and the page share. It returns data, and each puts that in words."""
