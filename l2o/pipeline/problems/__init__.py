"""How each kind of problem goes through the stages."""
