"""The relaxations of one day, all solved by column generation on one restricted master."""
