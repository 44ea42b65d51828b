"""The multi-handler knapsack under uncertainty (Gobbato 2015, chapter 5)."""
