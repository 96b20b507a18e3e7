"""What a kind of electrode should do."""
