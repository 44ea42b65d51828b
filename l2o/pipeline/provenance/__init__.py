"""What each stage's results were made from, and which of them are out of date."""
