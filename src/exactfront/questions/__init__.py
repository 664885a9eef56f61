"""What people ask once they have a front: other solutions, shared decisions, and differences."""
