"""The workspace: a folder that keeps set-ups and runs."""
