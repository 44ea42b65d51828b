"""A set-up's files: what each is taken for, which are in use, and what they hold."""
