"""What a schedule reads beside the history: bookings, calendars and public holidays."""
