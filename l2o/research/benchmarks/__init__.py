"""Measuring speed, memory and quality. Figures compare only within one run."""
