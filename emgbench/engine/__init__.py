"""The streaming loop, the process it runs in, and the way to talk to that process."""
