"""The city case study (Bruni et al. 2023, section 6), on a synthetic centre or the user's stops."""
