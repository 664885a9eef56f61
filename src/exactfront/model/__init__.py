"""The problem as stated, its numbers and its exact evaluation."""
