"""One builder for each kind of answer. All its wording and all its figures are decided here."""
