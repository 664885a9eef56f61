"""The registry of methods, and the plan that says how a model is to be searched."""
