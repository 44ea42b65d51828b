"""What the command line and the page share: the way from tables and a request to an answer."""
