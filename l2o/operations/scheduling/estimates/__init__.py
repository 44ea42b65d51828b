"""Quick estimates of what bookings cost. They steer a choice, and real loads then price it."""
