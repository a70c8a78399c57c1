"""The field of one antenna at one frequency, as numbers and as the paper's pictures."""
