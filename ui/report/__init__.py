"""Reports for paper and e-mail. Only the PDF needs Qt, and none of it needs a display."""
