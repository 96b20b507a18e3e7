"""The window. Qt lives here and nowhere else; none of this is public API."""
