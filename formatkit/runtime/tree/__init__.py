"""Named members and what is known of each, and the views and dataclasses that users touch."""
