"""From two muscles' signals to a moving hand. Time is counted in steps of 5 ms."""
