"""The thin classes that users touch, each a view of a plain object of the tree."""
