"""All that reaches into the insides of another library, with one file for each."""
