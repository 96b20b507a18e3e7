"""A hand, the muscles that work it, and its settings."""
