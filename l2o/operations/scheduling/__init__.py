"""From a history to what to book on each coming date."""
