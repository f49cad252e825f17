"""Lazy columns and the types of their elements."""
