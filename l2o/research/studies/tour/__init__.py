"""The multi-path tour with stochastic travel times (Gobbato 2015, chapter 6)."""
