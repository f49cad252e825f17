"""From a model to text: a format's Python package, and its page of documentation."""
