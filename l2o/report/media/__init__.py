"""One renderer for each medium. None knows the kind of answer, or computes or words a figure."""
