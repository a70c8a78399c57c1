"""Runs a procedure: its steps, the operator's prompts, resuming, and the analysis."""
