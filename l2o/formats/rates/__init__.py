"""What vehicles cost: the rate card, and prices by lane and by date."""
