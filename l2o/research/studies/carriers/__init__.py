"""Choosing carriers: bin packing with bin-dependent item profits (Baldi et al. 2018)."""
